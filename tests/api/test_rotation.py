import json

import pytest

from tenantry.base.clock import epoch_seconds
from tenantry.table import dynamo
from tests.support.wiretap import wiretap


@pytest.fixture
def primary(team):
    def rotate():
        return team.first_key.using(
            team.owner.post(f"/platform/v1/projects/{team.default}/keys/rotate").ok()["api_key"]
        )

    return rotate


def works(*keys):
    return [key.verify().status == 200 for key in keys]


def revoke_primary(team):
    return team.owner.delete(f"/platform/v1/projects/{team.default}/keys/revoke")


def test_the_previous_secret_works_for_24_hours_even_if_its_row_stays_longer(team, primary, clock):
    old, new = primary(), primary()
    until = old.verify().ok()["grace_expires_at"]
    assert new.verify().ok()["grace_expires_at"] is None

    clock.forward(hours=23, minutes=59)
    assert works(old, new) == [True, True]
    clock.forward(minutes=1)
    assert works(old, new) == [False, True]
    (row,) = dynamo.query(team.default, "grace#")
    assert 0 <= row["ttl"] - epoch_seconds(until) < 1


def test_a_second_rotation_ends_the_first_secret_at_once(primary):
    assert works(primary(), primary(), primary()) == [False, True, True]


def test_rotation_keeps_the_id_and_takes_a_grace_of_its_own(team, clock):
    first = team.key(team.default, role="admin")
    second = team.rotate(first, grace_seconds=60)
    assert first.verify().ok() | {"grace_expires_at": None} == second.verify().ok()
    clock.forward(seconds=60)
    assert works(first, second) == [False, True]

    third = team.rotate(second)
    assert works(second, third, team.rotate(third, grace_seconds=0)) == [False, False, True]


@pytest.mark.parametrize("seconds", [-1, 86_401, "60", None])
def test_a_bad_grace(team, seconds):
    answer = team.owner.post(f"/v1/api-keys/{team.first_key.id}/rotate", {"grace_seconds": seconds})
    answer.refused(400, "validation_error", "grace_seconds")


def test_a_previous_secret_cannot_take_the_key_back(team):
    leaked = team.first_key
    team.rotate(leaked)
    leaked.get("/v1/projects").ok()
    leaked.post(f"/v1/api-keys/{leaked.id}/rotate").refused(403, "forbidden", "previous")
    leaked.post("/v1/api-keys", {"name": "Mine"}).refused(403, "forbidden", "previous")
    leaked.delete(f"/v1/api-keys/{leaked.id}").refused(403, "forbidden", "previous")


def test_the_primary_key_is_listed_on_v1_and_not_among_the_tokens(team, primary):
    key = primary()
    (listed,) = team.owner.every("/v1/api-keys", project_id=team.default)

    assert key.credential.startswith("zf_test_sk_")
    assert (listed["primary"], listed["role"], listed["id"]) == (True, "member", key.verify().ok()["key_id"])
    assert team.owner.get(f"/{team.slug}/default/tokens").ok() == []
    team.owner.delete(f"/{team.slug}/default/tokens/{listed['id']}").refused(404, "token_not_found")
    assert team.owner.post(f"/v1/api-keys/{listed['id']}/rotate").ok()["key"].startswith("zf_test_sk_")


@pytest.mark.parametrize("rotations", [0, 2])
def test_revoking_the_primary_key_is_for_good_and_spares_the_others(team, primary, rotations):
    secrets, other = [primary() for _ in range(rotations)], team.key(team.default)
    assert revoke_primary(team).ok()["revoked_at"]

    assert works(*secrets, other) == [False] * rotations + [True]
    revoke_primary(team).refused(409, "already_revoked")
    team.owner.post(f"/platform/v1/projects/{team.default}/keys/rotate").refused(409, "key_revoked")


def test_a_rotation_that_races_a_revoke_does_not_revive_the_key(team, primary):
    key = primary()
    with wiretap.before("TransactWriteItems", lambda: revoke_primary(team).ok()):
        team.owner.post(f"/platform/v1/projects/{team.default}/keys/rotate").refused(409, "key_revoked")
    assert works(key) == [False]


def test_a_read_torn_by_a_rotation_does_not_refuse_a_good_secret(team):
    old = team.key(team.default)
    team.rotate(old)
    old.verify().ok()

    def lose_the_grace_row_once(call):
        if call.operation == "BatchGetItem" and not torn:
            torn.append(call)
            ((table, items),) = json.loads(call.send().content)["Responses"].items()
            assert any(item["type"]["S"] == "grace" for item in items)
            return call.answer({"Responses": {table: [item for item in items if item["type"]["S"] != "grace"]}})
        return None

    torn = []
    with wiretap.intercept(lose_the_grace_row_once):
        old.verify().ok()
