"""The team's changes, against sixteen clients and four workers."""

import pytest

from tests.served.test_many_clients import CLIENTS, at_once, outcomes
from tests.support.world import PASSWORD, new_email, new_slug, new_team

pytestmark = pytest.mark.proof


def test_sixteen_joins_never_pass_the_plans_members(server, root, team):
    invites = [team.invite(new_email(), "member") for _ in range(CLIENTS)]
    root.set(team, limits={"members": 4})
    signups = [{"email": each["email"], "password": PASSWORD, "invite_token": each["token"]} for each in invites]
    answers = at_once(lambda number: server.api.post("/v1/auth/signup", signups[number]))
    assert outcomes(answers) == {201: 3, (402, "member_limit_reached"): 13}


def test_workers_together_never_pass_an_orgs_quota(root, team):
    root.set(team, limits={"monthly_quota": 120})
    keys = [team.first_key, team.key(team.project())]
    answers = at_once(lambda number: [keys[number % 2].verify() for _ in range(12)])
    counts = outcomes(answer for some in answers for answer in some)
    assert counts.keys() == {200, (429, "quota_exceeded")}
    assert 60 <= counts[200] <= 120


def test_one_external_id_has_one_winner(server, root):
    owner, wanted = new_team(server.api).owner, {"external_id": new_slug()}
    orgs = [owner.post("/v1/orgs", {"name": "Org"}).ok(201)["id"] for _ in range(CLIENTS)]
    answers = at_once(lambda number: root.patch(f"/v1/operator/orgs/{orgs[number]}", wanted))
    assert outcomes(answers) == {200: 1, (409, "external_id_taken"): 15}


def test_no_worker_accepts_a_key_after_its_orgs_suspension(root, team):
    keys = [team.first_key, team.key(team.default)]
    assert outcomes(at_once(lambda number: keys[number % 2].verify())) == {200: CLIENTS}
    root.set(team, suspended=True)
    assert outcomes(at_once(lambda number: keys[number % 2].verify())) == {(403, "org_suspended"): CLIENTS}


def test_no_worker_accepts_either_secret_after_a_disable_or_a_narrowing(root, team):
    root.apply(permissions={"jobs:write": {"role": "member"}})
    previous = team.key(team.default)
    secrets, path = [previous, team.rotate(previous)], f"/v1/api-keys/{previous.id}"
    for change, outcome in (
        ({}, 200),
        ({"permissions": []}, (403, "permission_missing")),
        ({"enabled": False}, (401, "unauthorized")),
    ):
        team.owner.patch(path, change).ok()
        assert outcomes(at_once(lambda number: secrets[number % 2].verify(permission="jobs:write"))) == {
            outcome: CLIENTS
        }
