import os
import shutil
import subprocess

from tests.support import stage
from tests.support.docs import ROOT


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*")}


def test_a_parallel_build_in_a_fresh_clone_makes_the_same_files(tmp_path):
    clone = tmp_path / "clone"
    shutil.copytree(ROOT, clone, symlinks=True, ignore=shutil.ignore_patterns(".*", "build", "node_modules"))
    quiet = {"SAM_CLI_TELEMETRY": "0", "AWS_EC2_METADATA_DISABLED": "true"}
    subprocess.run([ROOT / ".venv-sam/bin/sam", "build", "--parallel"], cwd=clone, env=os.environ | quiet, check=True)
    for function in stage.STACK.functions:
        assert files_in(clone / ".aws-sam/build" / function) == files_in(ROOT / ".aws-sam/build" / function)
