import pytest

from tests.support.world import new_team


@pytest.fixture(params=["slugs", "ids"])
def path(request, team):
    return (
        f"/{team.slug}/default/tokens"
        if request.param == "slugs"
        else f"/orgs/{team.id}/projects/{team.default}/tokens"
    )


def test_create_list_and_revoke(team, path):
    cells = ["eu", "", 1.5, 10**40, None, {"region": ["a"]}]
    body = {
        "name": "CI",
        "role": "admin",
        "expiresAt": "2090-01-01T00:00:00.000Z",
        "envName": "staging",
        "cellScopes": cells,
    }
    created = team.first_key.post(path, body).ok(201)
    token = team.first_key.using(created.pop("token"))

    assert created.keys() == body.keys() | {"id", "tokenPrefix", "enabled", "createdAt"}
    assert created.items() >= (body | {"enabled": True}).items()
    assert token.credential.startswith(created["tokenPrefix"])
    assert token.verify().ok()["cell_scopes"] == cells
    assert team.owner.get(path).ok() == [created]

    assert team.owner.delete(f"{path}/{created['id']}").ok() == {"id": created["id"], "revoked": True}
    assert team.owner.get(path).ok() == []
    token.verify().refused(401, "unauthorized")


def test_an_expired_token_is_refused_and_listed_as_disabled(team, path, clock):
    created = team.owner.post(path, {"name": "Short", "expiresAt": clock.in_(minutes=5)}).ok(201)
    token = team.first_key.using(created["token"])
    token.verify().ok()
    clock.forward(minutes=5)

    token.verify().refused(401, "unauthorized", "expired")
    assert team.owner.get(path).ok()[0]["enabled"] is False
    team.owner.post(f"/v1/api-keys/{created['id']}/rotate").refused(409, "key_expired")


def test_bad_tokens_are_refused_in_this_surfaces_words(team, path):
    team.owner.post(path, {"name": "A", "envName": "moon"}).refused(400, "env_not_found", "envName")
    team.owner.post(path, {"name": "A", "expiresAt": "2020-01-01T00:00:00Z"}).refused(
        400, "validation_error", "expiresAt"
    )
    team.owner.post(path, {"name": "A", "expires_at": None}).refused(400, "validation_error", "expires_at")
    team.owner.post(path, {"name": "A", "cellScopes": "eu"}).refused(400, "validation_error", "cellScopes")
    team.owner.post(path, {}).refused(400, "validation_error", "name")


def test_what_is_not_found(api, team, path):
    other = new_team(api)
    other.owner.get(path).refused(404, "org_not_found")
    team.owner.get("/no-such-org/default/tokens").refused(404, "org_not_found")
    team.owner.get(f"/{team.slug}/nothing/tokens").refused(404, "project_not_found")
    other.let_in(team.owner, "admin")
    team.owner.get(f"/orgs/{team.id}/projects/{other.default}/tokens").refused(404, "project_not_found")
    for key_id in (team.first_key.id, team.key(team.project()).id, "nonsense"):
        team.owner.delete(f"{path}/{key_id}").refused(404, "token_not_found")


def test_a_revoked_token_is_not_found_again(team):
    path = f"/{team.slug}/default/tokens/{team.key(team.default).id}"
    team.owner.delete(path).ok()
    team.owner.delete(path).refused(404, "token_not_found")
