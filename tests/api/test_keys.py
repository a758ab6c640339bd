import re

import pytest

from tests.support.world import new_team

LATER, MUCH_LATER = "2090-01-01T00:00:00.000Z", "2091-01-01T00:00:00.000Z"


def mint(client, **fields):
    return client.post("/v1/api-keys", {"name": "Key", **fields})


def listed(client, **query):
    return [key["id"] for key in client.every("/v1/api-keys", **query)]


def test_a_secret_is_shown_once(team):
    minted = mint(team.owner, project_id=team.default).ok(201)
    secret = minted.pop("key")

    assert re.fullmatch("csk_test_[0-9A-Za-z]{73}", secret)
    assert secret.startswith(minted["prefix"])
    assert (
        minted.items() >= {"role": "member", "primary": False, "created_by": team.owner.id, "revoked_at": None}.items()
    )
    assert team.owner.every("/v1/api-keys", project_id=team.default) == [minted]
    assert listed(team.owner) == [team.first_key.id]


def test_a_revoked_key_dies_at_once_and_for_good(team):
    key, other = team.key(team.default), team.key(team.default)
    key.verify().ok()
    assert team.owner.delete(f"/v1/api-keys/{key.id}").ok()["revoked_at"]

    key.verify().refused(401, "unauthorized")
    other.verify().ok()
    team.owner.delete(f"/v1/api-keys/{key.id}").refused(409, "already_revoked")
    team.owner.post(f"/v1/api-keys/{key.id}/rotate").refused(409, "key_revoked")
    assert listed(team.owner, project_id=team.default, limit=1) == [key.id, other.id]


def test_the_default_environment_of_a_key(team):
    live = team.project(environment="live")
    live_key = team.key(environment="live", role="admin")
    assert mint(team.owner).ok(201)["environment"] == "test"
    assert mint(team.owner.sending(x_codespar_project=live)).ok(201)["key"].startswith("csk_live_")
    assert mint(team.owner, project_id=live).ok(201)["environment"] == "live"
    assert mint(live_key).ok(201)["environment"] == "live"
    mint(team.owner, project_id=live, environment="test").refused(400, "environment_mismatch")


def test_a_new_key_prefix_leaves_issued_keys_working(team, configure):
    configure(KeyPrefix="acme")
    primary = team.owner.post(f"/platform/v1/projects/{team.default}/keys/rotate").ok()["api_key"]
    key = team.key()

    assert primary.startswith("acme_test_sk_")
    assert key.credential.startswith("acme_test_")
    for each in (key, key.using(primary), team.first_key):
        each.verify().ok()


@pytest.mark.parametrize(
    ("fields", "naming"),
    [
        ({"expiresAt": LATER}, "expiresAt"),
        ({"expires_at": "2090-01-01T00:00:00"}, "offset"),
        ({"expires_at": "2020-01-01T00:00:00Z"}, "past"),
        ({"expires_at": "9999-12-31T23:59:59-10:00"}, "ISO 8601"),
        ({"expires_at": 4102444800}, "expires_at"),
        ({"role": "guest"}, "role"),
        ({"project_id": 7}, "project_id"),
        ({"env_name": "staging"}, "project key"),
        ({"cell_scopes": []}, "project key"),
        ({"cell_scopes": list(range(101))}, "100"),
    ],
)
def test_a_bad_key_is_not_minted(team, fields, naming):
    mint(team.owner, **fields).refused(400, "validation_error", naming)
    assert listed(team.owner) == [team.first_key.id]


def test_an_expiry_comes_with_any_offset_and_goes_out_as_utc(team):
    assert mint(team.owner, expires_at="2090-01-01T05:30:00+05:30").ok(201)["expires_at"] == LATER


def test_nobody_mints_or_rotates_their_way_to_a_higher_role(team):
    owner_keys = [team.first_key, team.key(team.default, role="owner")]
    for caller in (team.join("admin"), team.key(role="admin")):
        for project, target in zip((None, team.default), owner_keys, strict=True):
            mint(caller, project_id=project, role="owner").refused(403, "role_exceeds_caller")
            caller.post(f"/v1/api-keys/{target.id}/rotate").refused(403, "role_exceeds_caller")
            mint(caller, project_id=project, role="admin").ok(201)


def test_no_key_mints_or_rotates_its_way_to_another_environment(team):
    live = team.project(environment="live")
    mint(team.first_key, environment="live").refused(403, "forbidden")
    mint(team.first_key, project_id=live).refused(401, "unauthorized")
    team.first_key.post(f"/v1/api-keys/{team.key(environment='live').id}/rotate").refused(403, "forbidden")
    team.first_key.post(f"/v1/api-keys/{team.key(live).id}/rotate").refused(401, "unauthorized")


def test_no_key_mints_or_rotates_its_way_to_a_wider_scope(team):
    pinned, other = team.key(team.default, role="owner"), team.project()
    for project in (None, other):
        mint(pinned, project_id=project).refused(403, "forbidden")
        pinned.post(f"/v1/api-keys/{team.key(project).id}/rotate").refused(403, "forbidden")
    for scope in ({"env_name": "staging"}, {"cell_scopes": []}):
        scoped = team.key(team.default, role="owner", **scope)
        mint(scoped, project_id=team.default, **scope).refused(403, "forbidden", "read-only")
        scoped.post(f"/v1/api-keys/{scoped.id}/rotate").refused(403, "forbidden", "read-only")


def test_no_key_mints_or_rotates_its_way_to_a_longer_life(team):
    caller = team.key(role="owner", expires_at=LATER)
    for expiry in (None, MUCH_LATER):
        mint(caller, expires_at=expiry).refused(403, "forbidden", "expires later")
        caller.post(f"/v1/api-keys/{team.key(expires_at=expiry).id}/rotate").refused(403, "forbidden", "expires later")
    mint(caller, expires_at=LATER).ok(201)
    assert caller.post(f"/v1/api-keys/{caller.id}/rotate").ok()["expires_at"] == LATER


def test_a_key_lists_and_revokes_only_its_equals_but_a_person_any(team):
    caller, live, lower = team.key(role="admin"), team.key(environment="live"), team.key()
    assert listed(caller) == [caller.id, lower.id]
    caller.delete(f"/v1/api-keys/{live.id}").refused(403, "forbidden")
    caller.delete(f"/v1/api-keys/{team.first_key.id}").refused(403, "role_exceeds_caller")
    caller.delete(f"/v1/api-keys/{lower.id}").ok()
    team.join("admin").delete(f"/v1/api-keys/{team.first_key.id}").ok()


def test_missing_and_foreign_keys_look_the_same(api, team):
    other = new_team(api)
    ids = [other.first_key.id, other.key(other.default).id, "key_0" + team.first_key.id[5:][::-1], "nonsense"]
    ids.append("key_" + "0" * 16 + team.first_key.id[20:])
    assert len({team.owner.delete(f"/v1/api-keys/{each}").refused(404, "not_found")["message"] for each in ids}) == 1


@pytest.mark.proof
def test_a_project_holds_a_thousand_unrevoked_keys(own_stack, team):
    keys = [team.key(team.default) for _ in range(1000)]
    mint(team.owner, project_id=team.default).refused(409, "limit_reached", "1,000")
    assert len(team.owner.get(f"/{team.slug}/default/tokens").ok()) == 1000
    team.owner.delete(f"/v1/api-keys/{keys[0].id}").ok()
    team.key(team.default)


def test_cell_scopes_are_limited_as_they_are_stored(team):
    swelling = b'{"name": "K", "project_id": "%b", "cell_scopes": [[%b]]}' % (
        team.default.encode(),
        b"1e15," * 2000 + b"1",
    )
    team.owner.post("/v1/api-keys", swelling).refused(400, "validation_error", "16 KB")
    team.owner.post(f"/{team.slug}/default/tokens", {"name": "K", "cellScopes": ["é" * 9000]}).refused(
        400, "validation_error", "16 KB"
    )
    team.key(team.default, cell_scopes=["x" * 16_000]).verify().ok()
