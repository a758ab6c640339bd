"""An app's codes and tokens, with several workers. Nothing about a grant may live in one worker's memory."""

import pytest

from tests.dashboard.visitor import Visitor
from tests.served.test_many_clients import CLIENTS, at_once, outcomes
from tests.support import secrets_seen
from tests.support.oauth import CALLBACK, App, answer_in
from tests.support.server import eventually

pytestmark = pytest.mark.proof


@pytest.fixture(scope="module")
def app(server):
    made = server.facts("create-app", "--name", "Acme", "--redirect-uri", CALLBACK)
    return App(server.api, made["client_id"], made["client_secret"], usual={"scope": "openid"})


def code_for(app, person):
    browser = Visitor(app.api)
    browser.cookies["tenantry_session"] = person.credential  # over plain http, the name has no prefix
    code = answer_in(browser.get(app.url()).leaves_for)["code"]
    secrets_seen.note({"secret": code})
    return code


def on_every_worker(acting, **checks):
    """Workers take turns, so these requests meet them all. The first of them is the very next request."""
    return {acting.get("/v1/verify/caller", **checks).outcome for _ in range(8)}


def test_sixteen_redemptions_of_one_code_give_at_most_one_grant(app, team):
    code = code_for(app, team.owner)
    answers = at_once(lambda _: app.redeem(code))
    assert outcomes(answers) == {200: 1, (400, "invalid_grant"): CLIENTS - 1}
    (tokens,) = (each.json for each in answers if each.status == 200)
    assert on_every_worker(app.api.using(tokens["access_token"])) == {(401, "unauthorized")}, "a replay revokes it"
    assert team.owner.every("/v1/me/grants") == []


def test_sixteen_refreshes_at_once_keep_one_chain(app, team):
    tokens = app.redeem(code_for(app, team.owner)).ok()
    refreshed = at_once(lambda _: app.refresh(tokens).ok())
    assert len({each["refresh_token"] for each in refreshed} - {tokens["refresh_token"]}) == 1
    app.refresh(refreshed[0]).ok()


def test_a_role_change_a_removal_and_a_revocation_each_apply_to_the_next_request(app, team):
    member = team.join("member")
    tokens = app.redeem(code_for(app, member)).ok()
    acting = app.api.using(tokens["access_token"]).sending(x_tenantry_project=team.default)
    assert on_every_worker(acting, role="member") == {200}
    team.override(member, "viewer", team.default)
    assert on_every_worker(acting, role="member") == {(403, "forbidden")}
    assert on_every_worker(acting) == {200}
    team.remove(member)
    assert on_every_worker(acting) == {(404, "not_found")}
    team.let_in(member, "member")
    assert on_every_worker(acting) == {200}
    app.call("revoke", token=tokens["refresh_token"]).ok()
    assert on_every_worker(acting) == {(401, "unauthorized")}


def test_no_code_or_token_is_logged_or_stored(server, app, team):
    code = code_for(app, team.owner)
    tokens = app.redeem(code).ok()
    app.api.using(tokens["access_token"]).get("/v1/oauth/userinfo").ok()
    app.api.get("/v1/oauth/userinfo", access_token=tokens["access_token"])
    app.api.get("/dashboard/oauth/logout", id_token_hint=tokens["id_token"])
    assert [app.refresh(tokens).status, app.redeem(code).status] == [400, 400]
    eventually(lambda: f"grant.revoked {team.owner.id}" in server.output)
    kept = server.output + (server.data / "journal.jsonl").read_text()
    secrets = code, app.secret, tokens["access_token"], tokens["refresh_token"], tokens["id_token"]
    assert [each for each in secrets if each in kept] == []
