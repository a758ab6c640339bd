"""The built code of each function, under the runtime client that Lambda uses, with nothing else on its path."""

import json
import os
import subprocess
import sys
from importlib.metadata import files
from importlib.util import cache_from_source
from queue import SimpleQueue

import pytest

from tests.support import sample_events, stage
from tests.support.docs import ROOT
from tests.support.providers import LoopbackServer
from tools.needs import needs_of

BUILD = ROOT / ".aws-sam/build"
UNCHECKED_HASH = 1


class RuntimeApi(LoopbackServer):
    """Hands out one event."""

    def __init__(self, event):
        super().__init__()
        self.events, self.outcomes = SimpleQueue(), SimpleQueue()
        self.events.put(event)

    def answer(self, method, path, headers, body):
        if method == "POST":
            self.outcomes.put((path.rpartition("/")[2], json.loads(body)))
            return 202, {}, {}
        invocation = {
            "Lambda-Runtime-Aws-Request-Id": "the-request",
            "Lambda-Runtime-Deadline-Ms": 2**42,
            "Lambda-Runtime-Invoked-Function-Arn": "arn:aws:lambda:us-east-1:000000000000:function:test",
            "Content-Type": "application/json",
        }
        return 200, self.events.get(), invocation


@pytest.fixture(scope="module")
def runtime_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runtime")
    for file in (file for package in ("awslambdaric", "simplejson", "snapshot-restore-py") for file in files(package)):
        if file.parts[0] != "..":
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).symlink_to(file.locate())
    return folder


@pytest.mark.parametrize("name", sample_events.NAMES)
def test_a_built_function_answers_its_event(own_stack, team, runtime_folder, name):
    function = sample_events.function_of(name)
    with RuntimeApi(sample_events.load(name, team.first_key)) as api:
        runtime = {"AWS_LAMBDA_RUNTIME_API": api.url.removeprefix("http://"), "PYTHONPATH": str(runtime_folder)}
        command = [sys.executable, "-S", "-B", "-m", "awslambdaric", stage.STACK.functions[function]]
        with subprocess.Popen(command, cwd=BUILD / function, env=os.environ | runtime) as process:
            try:
                kind, result = api.outcomes.get(timeout=60)
            finally:
                process.kill()
    assert kind == "response", result
    sample_events.assert_answered(name, result)


def test_the_trimmed_botocore_makes_the_same_clients_as_the_whole_one(api):
    """They are only made, and send nothing."""
    script = """
import sys, botocore.session
for region in ("us-east-1", "eu-central-2", "us-gov-west-1", "cn-north-1"):
    for service in sys.argv[1:]:
        meta = botocore.session.get_session().create_client(service, region).meta
        print(meta.endpoint_url, meta.partition, meta.config.signature_version, meta.service_model.signing_name)
"""
    env = {name: value for name, value in os.environ.items() if not name.startswith("AWS_ENDPOINT_URL")}
    services = sorted(needs_of(ROOT / "functions").aws_services)
    whole = subprocess.check_output([sys.executable, "-c", script, *services], env=env, text=True)
    trimmed = subprocess.check_output(
        [sys.executable, "-S", "-c", script, *services], env=env, text=True, cwd=BUILD / "WorkerFunction"
    )
    assert {"events", "sesv2"} <= set(services)
    assert len(whole.splitlines()) == 4 * len(services)
    assert trimmed == whole


@pytest.mark.parametrize("function", stage.STACK.functions)
def test_an_artifact_is_precompiled_runs_on_both_processors_and_holds_one_function(function):
    artifact = BUILD / function
    for source in artifact.rglob("*.py"):
        with open(cache_from_source(source), "rb") as bytecode:  # noqa: PTH123
            assert bytecode.read(8)[4] == UNCHECKED_HASH, source
    native = {str(module) for module in artifact.rglob("*.so")}
    assert native == {
        name.replace(one, other) for name in native for one, other in [("x86_64", "aarch64"), ("aarch64", "x86_64")]
    }
    assert len(list(artifact.glob("tenantry_functions/*/app.py"))) == 1
    assert not (artifact / "tenantry_cli").exists()
    assert len(list(artifact.glob("*/*/templates/*"))) == len(list(artifact.glob("*/*/compiled_templates/*.py")))
