import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import boto3
import pytest
import time_machine

from tenantry.sdk import Tenantry
from tenantry_cli.local import isolation, resources
from tenantry_cli.stack import load_stack
from tests.sdk.support import bearer, outcome, refusal
from tests.support.providers import LoopbackServer
from tests.support.server import Server
from tests.support.world import new_slug

UNAUTHORIZED, UNAVAILABLE = (401, "unauthorized"), (503, "unavailable")


@pytest.fixture
def empty_table(backend_environment):
    table = load_stack({"ExistingTableName": new_slug(), "ExistingTableStreamArn": "unused"}).table
    resources.create_table(table, boto3.Session().client("dynamodb"))
    return table.name


def test_two_stages_share_nothing_and_leave_the_environment_alone(team, deploy, empty_table):
    deploy("one")
    deploy("other", TABLE_NAME=empty_table)
    before = dict(os.environ)
    one, other = Tenantry.in_process(stage="one"), Tenantry.in_process(stage="other")
    answers = [outcome(each, bearer(team.first_key), permission="jobs:read") for each in (one, other) * 2]
    assert answers == [team.default, UNAUTHORIZED] * 2
    assert dict(os.environ) == before


def test_a_session_gives_the_credentials_and_the_region(team, deploy, caplog):
    deploy("one")
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_REGION"):
        del os.environ[name]
    assert outcome(Tenantry.in_process(stage="one"), bearer(team.first_key)) == UNAVAILABLE
    assert "Unable to locate credentials" in caplog.text
    del os.environ["AWS_DEFAULT_REGION"]
    session = boto3.Session(isolation.ACCESS_KEY, isolation.ACCESS_KEY, region_name=isolation.REGION)
    assert outcome(Tenantry.in_process(stage="one", session=session), bearer(team.first_key)) == team.default


def test_it_follows_the_parameter_and_keeps_the_last_good_one(team, deploy, empty_table, clock, caplog):
    stage, headers = new_slug(), bearer(team.first_key)
    tenantry = Tenantry.in_process(stage=stage)
    assert outcome(tenantry, headers) == UNAVAILABLE
    assert f"/tenantry-{stage}/in-process" in caplog.text

    deploy(stage, TABLE_NAME=empty_table)
    assert outcome(tenantry, headers) == UNAUTHORIZED
    deploy(stage)
    assert outcome(tenantry, headers) == UNAUTHORIZED
    clock.forward(minutes=2)
    assert outcome(tenantry, headers) == team.default

    boto3.Session().client("ssm").delete_parameter(Name=f"/tenantry-{stage}/in-process")
    clock.forward(minutes=2)
    assert [outcome(tenantry, headers) for _ in range(2)] == [team.default] * 2
    assert caplog.text.count("keeps using the last settings") == 1


class ThrottlingSsm(LoopbackServer):
    def answer(self, method, path, headers, body):
        return 400, {"__type": "ThrottlingException", "message": "Rate exceeded"}, {}


def test_first_calls_share_one_try_at_a_parameter_that_is_throttled_and_then_back_off(team, backend_environment):
    headers = bearer(team.first_key)
    with ThrottlingSsm() as ssm, time_machine.travel(time.time(), tick=False) as clock:
        os.environ["AWS_ENDPOINT_URL_SSM"] = ssm.url
        tenantry = Tenantry.in_process(stage="busy")
        with ThreadPoolExecutor(32) as threads:
            assert set(threads.map(lambda _: outcome(tenantry, headers), range(32))) == {UNAVAILABLE}
        first = len(ssm.received)
        assert 1 <= first <= 3

        clock.shift(5)
        assert outcome(tenantry, headers) == UNAVAILABLE
        assert first < len(ssm.received) <= first + 3


def test_a_table_that_cannot_be_read_is_503(team, deploy, caplog):
    deploy("lost", TABLE_NAME="no-such-table")
    assert outcome(Tenantry.in_process(stage="lost"), bearer(team.first_key)) == UNAVAILABLE
    assert "ResourceNotFoundException" in caplog.text
    assert team.first_key.credential not in caplog.text


@pytest.mark.proof
def test_it_follows_a_local_server_through_a_restart(tmp_path):
    tenantry = Tenantry.in_process(data=tmp_path / "data")
    with Server(tmp_path / "data") as server:
        headers = {"x-api-key": server.printed("API key")}
        caller = tenantry.verify(headers)
    assert "tenantry serve" in str(refusal(tenantry, headers).__cause__)
    with Server(tmp_path / "data"):
        assert tenantry.verify(headers) == caller


@pytest.mark.parametrize("where", [{}, {"stage": ""}, {"stage": "prod", "data": ".tenantry"}])
def test_it_needs_one_stage_or_one_folder(where):
    with pytest.raises(TypeError, match="exactly one"):
        Tenantry.in_process(**where)


def test_verifying_loads_nothing_heavy(server, team, deploy):
    deploy("one")
    script = (
        "import sys; from tenantry.sdk import Tenantry\n"
        "for each in Tenantry(sys.argv[1]), Tenantry.in_process(data=sys.argv[2]), Tenantry.in_process('one'):\n"
        "    each.verify({'x-api-key': sys.argv[3]})\n"
        "print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, server.url, server.data, team.first_key.credential]
    loaded = set(subprocess.check_output(command, text=True).split())
    heavy = {"boto3", "botocore", "pydantic", "fastapi", "pytest", "tenantry_cli", "tenantry_functions"}
    assert "tenantry.features.verify.usecases" in loaded
    assert loaded & heavy == set()
