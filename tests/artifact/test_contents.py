"""A function is shipped all that it can load, and little else."""

import json
import subprocess
import sys

import pytest

from tests.artifact.emulator import BUILD
from tests.support import sample_events, stage
from tests.support.docs import ROOT
from tools.needs import NEVER_ON_LAMBDA

MEGABYTE = 1_000_000

# Runs each import statement of each module, wherever it stands, and makes each client that it names.
_IMPORT_EVERYTHING = """
import ast, importlib, pathlib, re, sys
sys.path.append(sys.argv[1])
from tools.needs import NEVER_ON_LAMBDA, running_nodes
for source in pathlib.Path().glob("tenantry*/**/*.py"):
    if "compiled_templates" in source.parts:
        continue
    module = importlib.import_module(".".join(source.with_suffix("").parts).removesuffix(".__init__"))
    for service in re.findall(r'clients\\.client\\("([\\w-]+)', source.read_text()):
        importlib.import_module("tenantry.base.aws.clients").client(service)
    for node in running_nodes(ast.parse(source.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom) and module.__name__ != "tenantry.base.aws.clients":
            if getattr(node, "module", None) != NEVER_ON_LAMBDA:
                exec(ast.unparse(node), dict(vars(module)))
"""

_PEAK = """
import json, pkgutil, sys
print(json.dumps(pkgutil.resolve_name(sys.argv[1])(json.loads(sys.argv[2]), None)))
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


def run_in(function, script, *arguments):
    command = [sys.executable, "-S", "-B", "-c", script, *arguments]
    return subprocess.check_output(command, cwd=BUILD / function, text=True)


@pytest.mark.parametrize("function", stage.STACK.functions)
def test_every_import_in_an_artifact_works_however_late_it_comes(api, function):
    assert run_in(function, _IMPORT_EVERYTHING, ROOT) == ""
    assert not (BUILD / function / NEVER_ON_LAMBDA.replace(".", "/")).with_suffix(".py").exists()


@pytest.mark.parametrize("name", ["verify-role", "authorizer-request"])
def test_verify_is_under_10_mb_on_disk_and_28_in_memory(own_stack, team, name):
    function = sample_events.function_of(name)
    assert sum(file.stat().st_size for file in (BUILD / function).rglob("*")) < 10 * MEGABYTE
    event = json.dumps(sample_events.load(name, team.first_key))
    answer, kibibytes = run_in(function, _PEAK, stage.STACK.functions[function], event).splitlines()
    sample_events.assert_answered(name, json.loads(answer))
    assert int(kibibytes) * 1024 < 28 * MEGABYTE


def test_the_worker_is_shipped_without_pydantic_and_cryptography():
    shipped = {entry.name for entry in (BUILD / "WorkerFunction").iterdir()}
    assert shipped & {"tenantry", "pydantic", "cryptography"} == {"tenantry"}
