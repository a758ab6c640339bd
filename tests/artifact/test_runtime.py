"""The built code of each function, under AWS's Lambda emulator and runtime client, with nothing else on its path."""

import json
import os
import subprocess
import sys
from importlib.util import cache_from_source

import pytest

from tests.artifact.emulator import BUILD, Emulator
from tests.support import sample_events, stage
from tests.support.docs import ROOT
from tools.needs import needs_of

UNCHECKED_HASH = 1


@pytest.mark.parametrize("name", sample_events.NAMES)
def test_a_built_function_answers_its_event(own_stack, team, name):
    with Emulator(sample_events.function_of(name), POWERTOOLS_METRICS_DISABLED=None) as instance:
        sample_events.assert_answered(name, instance.invoke(sample_events.load(name, team.first_key)))


def test_one_instance_serves_requests_in_a_row_and_sees_a_revocation(team):
    key = team.key()
    event = sample_events.load("verify-role", key)
    with Emulator("VerifyFunction") as instance:
        assert [instance.invoke(event)["statusCode"] for _ in range(2)] == [200, 200]
        team.owner.delete(f"/v1/api-keys/{key.id}").ok()
        assert instance.invoke(event)["statusCode"] == 401


def test_a_failure_writes_one_log_line_and_one_metric(team):
    with Emulator("VerifyFunction", TABLE_NAME="missing", POWERTOOLS_METRICS_DISABLED=None) as instance:
        answer = instance.invoke(sample_events.load("verify-role", team.first_key))
        log, metric = instance.json_lines
        assert instance.output.count("A request failed") == 1
    assert answer["statusCode"] == 503
    assert (log["level"], log["request_id"]) == ("ERROR", json.loads(answer["body"])["request_id"])
    assert metric["ServerErrors"] == [1]


def test_without_credentials_in_its_environment_a_function_says_why_it_cannot_start(api):
    with Emulator("VerifyFunction", AWS_ACCESS_KEY_ID=None, AWS_SECRET_ACCESS_KEY=None) as instance:
        assert "SnapStart" in instance.invoke({})["errorMessage"]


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
    templates = list(artifact.glob("*/*/templates/**/*.html"))
    assert len(templates) == len(list(artifact.glob("*/*/compiled_templates/*.py")))
