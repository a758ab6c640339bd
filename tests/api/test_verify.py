import re
import subprocess
import sys
import time
from functools import partial

import pytest

from tenantry.access.metering import activity
from tenantry.base import afterwards
from tenantry.base.instance import Instance
from tests.support.docs import code_block
from tests.support.wiretap import wiretap
from tests.support.world import new_team


def test_the_answer_and_its_headers(team):
    key = team.key(team.default, role="admin")
    answer = key.verify()
    assert answer.ok() == {
        "org_id": team.id,
        "project_id": team.default,
        "project_slug": "default",
        "environment": "test",
        "key_id": key.id,
        "role": "admin",
        "env_name": None,
        "cell_scopes": None,
        "expires_at": None,
        "grace_expires_at": None,
        "retry_policy": {"default_max_attempts": 3, "retry_backoff_policy": "exponential", "retry_backoff_seconds": 30},
        "permissions": [],
        "metadata": None,
        "tier": "free",
        "features": [],
        "external_id": None,
        "cost": 0,
        "credits": None,
    }
    for name in ("org_id", "project_id", "key_id", "role", "environment"):
        assert answer.headers[f"x-tenantry-{name.replace('_', '-')}"] == answer.json[name]
    assert answer.headers["cache-control"] == "no-store"


def test_which_project_a_key_is_verified_for(api, team):
    other, live, foreign = team.project(), team.project(environment="live"), new_team(api).default
    org_key, live_key = team.first_key, team.key(environment="live")

    def project_of(key, header):
        return key.sending(x_codespar_project=header).verify()

    assert org_key.verify().ok()["project_id"] == team.default
    assert project_of(org_key, other).ok()["project_id"] == other
    assert project_of(team.key(other), foreign).ok()["project_id"] == other
    assert project_of(live_key, live).ok()["project_id"] == live
    project_of(org_key, foreign).refused(404, "not_found")
    project_of(org_key, "nonsense").refused(404, "not_found")
    project_of(org_key, live).refused(401, "unauthorized")
    live_key.verify().refused(401, "unauthorized")
    team.owner.patch(f"/v1/projects/{other}", {"is_default": True}).ok()
    assert org_key.verify().ok()["project_id"] == other


@pytest.mark.parametrize(
    ("fields", "demand", "status"),
    [
        ({}, {"role": "viewer"}, 200),
        ({}, {"role": "member"}, 200),
        ({}, {"role": "admin"}, 403),
        ({}, {"role": "root"}, 400),
        ({}, {"role": ""}, 400),
        ({}, {"env": "staging"}, 200),
        ({}, {"env": "moon"}, 403),
        ({}, {"env": ""}, 403),
        ({"env_name": "staging"}, {"env": "staging"}, 200),
        ({"env_name": "staging"}, {"env": "production"}, 403),
        ({"env_name": "staging", "cell_scopes": []}, {}, 200),
        ({}, {"cell": "eu"}, 200),
        ({"cell_scopes": ["eu", "us 1"]}, {"cell": "us 1"}, 200),
        ({"cell_scopes": ["eu"]}, {"cell": "EU"}, 403),
        ({"cell_scopes": ["eu"]}, {"cell": ""}, 403),
        ({"cell_scopes": [1]}, {"cell": "1"}, 403),
        ({"cell_scopes": []}, {"cell": "eu"}, 403),
    ],
)
def test_demands(team, fields, demand, status):
    assert team.key(team.default, **fields).verify(**demand).status == status


def test_a_key_is_refused_while_its_env_is_absent(team):
    key, path = team.key(team.default, env_name="staging"), f"/v1/projects/{team.default}"
    team.owner.patch(path, {"envs": ["production"]}).ok()
    key.verify().refused(401, "unauthorized", "staging")
    key.get(path).refused(401, "unauthorized", "staging")
    team.owner.patch(path, {"envs": ["staging"]}).ok()
    key.verify().ok()


def test_a_project_delete_ends_both_secrets_before_any_sweep(team):
    project = team.project()
    old, bystander = team.key(project), team.key(team.default)
    new = team.rotate(old)
    team.owner.delete(f"/v1/projects/{project}").ok()
    assert [key.verify().status for key in (old, new, bystander)] == [401, 401, 200]


def test_a_pinned_key_costs_one_round_trip(team, clock):
    clock.to_next_hour()
    key = team.key(team.default)
    for _ in range(9):  # each of these is counted with a write
        key.verify().ok()
    with wiretap.record() as calls:
        key.verify().ok()
    (call,) = calls
    (read,) = call.body["RequestItems"].values()
    assert (len(read["Keys"]), read["ConsistentRead"]) == (3, True)  # the key, its project and its org


@pytest.mark.parametrize("quota", [None, 100_000])
def test_a_minute_of_a_hundred_verifications_of_a_busy_key_costs_at_most_110_round_trips(team, clock, quota):
    clock.to_next_hour()
    key = team.key(team.project(monthly_quota=quota))
    for _ in range(1000):
        key.verify().ok()
    clock.forward(minutes=1)
    with wiretap.record() as calls:
        for _ in range(100):
            key.verify().ok()
    assert len(calls) <= 110


@pytest.mark.parametrize("pinned", [True, False])
def test_a_rarely_used_key_takes_one_round_trip_before_the_response(root, team, clock, pinned):
    root.set(team, limits={"monthly_quota": 10_000})
    project = team.project(monthly_quota=5000, rate_limit_per_minute=600)
    key = team.key(project if pinned else None, rate_limit_per_minute=300).sending(x_codespar_project=project)
    clock.to_next_hour()
    with Instance().active():
        key.verify().ok()
        afterwards.start_deferring()
        for _ in range(3):
            clock.forward(minutes=2)
            with wiretap.waits() as waits:
                key.verify().ok()
            with wiretap.record() as later:
                activity.write_what_is_due()
            assert waits.in_a_row == 1
            assert len(later) == (1 if pinned else 2)  # a project key's last use rides on its count


def test_a_dead_key_stops_leasing_from_its_project(team, clock):
    key = team.key(team.default)
    key.verify().ok()
    team.owner.delete(f"/v1/api-keys/{key.id}").ok()
    key.verify().refused(401, "unauthorized")
    clock.forward(minutes=1)
    with wiretap.record() as calls:
        key.verify().refused(401, "unauthorized")
    assert [call.operation for call in calls] == ["BatchGetItem"]


def test_a_malformed_key_costs_no_round_trip(own_stack, team, monkeypatch):
    monkeypatch.setattr(time, "time", partial(float, time.time()))
    key = team.key(team.default)
    good = key.credential
    typos = [good[:place] + ("x" if good[place] != "x" else "y") + good[place + 1 :] for place in range(len(good))]
    key.using("x").verify()  # an instance asks every few seconds whether the stage has imported keys
    with wiretap.record() as calls:
        for bad in (None, "x", good[:-1], good + "x", good.replace("test", "live"), team.owner.credential, *typos):
            key.using(bad).verify().refused(401, "unauthorized")
    assert calls == []


def test_last_use_is_written_once_a_minute_and_failing_to_fails_nothing(team, clock):
    key = team.key(team.default)

    def use():
        key.verify().ok()
        return team.owner.every("/v1/api-keys", project_id=team.default)[0]["last_used_at"]

    with wiretap.intercept(
        lambda call: call.fail("InternalServerError", 500) if "#last_used_at" in str(call.body) else None
    ):
        assert use() is None
    clock.forward(seconds=60)
    first = use()
    clock.forward(seconds=50)
    assert use() == first
    clock.forward(seconds=11)
    assert use() > first


def test_the_function_loads_nothing_that_is_for_people():
    script = "import sys, tenantry_functions.verify.app, tenantry_functions.verify.authorizer; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )
    assert not loaded & {"pydantic", "jwt", "argon2", "jinja2", "boto3", "botocore", "aws_lambda_powertools"}


def test_the_documented_pattern_finds_every_kind_of_key(team):
    pattern = code_block("reference/keys.md", "regex")
    primary = team.owner.post(f"/platform/v1/projects/{team.default}/keys/rotate").ok()["api_key"]
    keys = [team.first_key.credential, team.key(environment="live").credential, primary]
    assert [found[0] for found in re.finditer(pattern, f"A={keys[0]}\n'{keys[1]}' {keys[2]} csk_test_abc")] == keys
