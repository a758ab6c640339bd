from datetime import UTC, datetime, timedelta

import pytest

from tests.dashboard.visitor import Visitor
from tests.support.world import new_team


def keys_on(page):
    keys = {link.rpartition("/")[2] for link in page.links if link.startswith("/dashboard/api-keys/")}
    return sorted(keys, key=page.answer.body.decode().rindex)


def test_keys_are_newest_first_and_dead_ones_wait_to_be_asked_for(team, owner, clock):
    older, revoked, newer = (team.key(team.default) for _ in range(3))
    expired = team.key(team.default, expires_at=clock.in_(minutes=1))
    team.owner.delete(f"/v1/api-keys/{revoked.id}").ok()
    team.owner.patch(f"/v1/api-keys/{older.id}", {"enabled": False}).ok()
    clock.forward(minutes=2)
    listed = {
        status: keys_on(owner.get(f"/dashboard/projects/{team.default}/api-keys?status={status}"))
        for status in ("", "revoked", "all")
    }
    assert listed[""] == [newer.id, older.id, team.first_key.id]
    assert (listed["revoked"], listed["all"]) == (
        [revoked.id],
        [expired.id, newer.id, revoked.id, older.id, team.first_key.id],
    )


def test_a_prefix_finds_its_key_in_another_project_but_only_for_who_may_list_it(api, team, owner):
    key = team.key(team.project(name="Far away"))
    search = f"/dashboard/projects/{team.default}/api-keys?q={key.credential[:15]}"
    assert (keys_on(owner.get(search)), "Far away Active" in owner.get(search).text) == ([key.id], True)
    assert keys_on(Visitor(api).signed_in(team.join("admin", team.default)).get(search)) == []


def test_a_keys_page_has_its_creator_chart_and_history_and_can_pause_it(api, team, owner):
    maker = team.join("admin")
    key, _ = team.key(by=maker, name="Worker"), team.key(name="Another")
    for _ in range(3):
        key.verify().ok()
    page = owner.get(f"/dashboard/api-keys/{key.id}").submit("edit", key.id, name="Indexer")
    assert "Accepted requests 3" in page.text

    page = page.submit("disable", key.id)
    assert (key.verify().status, page.offers) == (401, {"edit", "enable", "rotate", "revoke"})
    page = page.submit("enable", key.id).submit("rotate", key.id, grace_seconds="0")
    assert [each.verify().status for each in (key, key.using(page.secret))] == [401, 200]
    page = page.submit("revoke", key.id)
    assert (page.offers, "Another" in page.text) == (set(), False)
    deeds = [f"{deed} the key" for deed in ("revoked", "rotated", "enabled", "disabled", "changed")]
    places = [page.text.index(each) for each in (*deeds, f"{maker.email} created the key")]
    assert places == sorted(places)


def test_a_keys_page_is_only_for_those_who_may_list_it(api, team):
    member, stranger = (Visitor(api).signed_in(each) for each in (team.join("member"), new_team(api).owner))
    for address in (f"/dashboard/api-keys/{team.first_key.id}", f"/dashboard/api-keys/{team.first_key.id}/used"):
        assert [visitor.get(address).status for visitor in (member, stranger)] == [403, 404]


def test_an_expiry_is_a_preset_or_the_end_of_a_day_in_the_viewers_zone(api, owner):
    def minted(**typed):
        return owner.get("/dashboard/api-keys").submit("mint", name="Key", **typed)

    def expiry(**typed):
        return api.using(minted(**typed).secret).get("/v1/verify").ok()["expires_at"]

    left = datetime.fromisoformat(expiry(expires_in="30")) - datetime.now(UTC)
    assert timedelta(days=30, minutes=-1) < left <= timedelta(days=30, hours=1)
    assert expiry(expires_in="date", expires_at="2099-01-31", utc_offset="-08:00") == "2099-02-01T07:59:59.000Z"
    assert expiry(expires_in="never", expires_at="2099-01-31") is None
    assert [minted(expires_in="date", expires_at=day).invalid for day in ("", "2001-01-01")] == [["expires_at"]] * 2


@pytest.fixture
def product(own_stack, root):
    permissions = {
        "jobs:read": {"role": "viewer", "description": "List and read jobs"},
        "jobs:write": {"role": "member"},
        "billing:write": {"role": "admin"},
    }
    root.apply(permissions=permissions, key_options=["allowed_ips"], example_url="https://api.acme.example/jobs?a=1&b")


def test_access_is_full_or_what_is_ticked(product, api, owner):
    def held(page):
        return api.using(page.secret).get("/v1/verify").ok()["permissions"]

    page = owner.get("/dashboard/api-keys")
    assert "Jobs List and read jobs jobs:read jobs:write" in page.text
    full = page.submit("mint", name="Full", permissions=["jobs:read"])
    assert sorted(held(full)) == ["billing:write", "jobs:read", "jobs:write"]
    assert held(full.submit("mint", name="Reader", access="restricted", permissions=["jobs:read"])) == ["jobs:read"]
    too_low = owner.get(page.url).submit(
        "mint", name="Low", role="viewer", access="restricted", permissions=["jobs:write"]
    )
    assert "role does not include" in too_low.text.partition("Create a key")[2].partition("Cancel")[0]  # in the dialog
    assert "Select at least one" in full.submit("mint", name="Nothing", access="restricted").text


def test_an_edit_leaves_alone_what_was_not_edited(product, team, owner):
    key = team.key(permissions=["jobs:*"], expires_at="2099-01-31T12:00:00Z")
    address = f"/v1/api-keys/{key.id}"
    page = owner.get(f"/dashboard/api-keys/{key.id}")
    before = team.owner.patch(address, {"rate_limit_per_minute": 9}).ok()
    page = page.submit("edit", key.id, allowed_ips="192.0.2.1, 2001:db8::/32")
    assert team.owner.get(address).ok() == before | {"allowed_ips": ["192.0.2.1", "2001:db8::/32"]}

    assert page.submit("edit", key.id, allowed_ips="nowhere").invalid == ["allowed_ips"]
    page.submit("edit", key.id, access="full", expires_in="never", allowed_ips="", rate_limit_per_minute="")
    lifted = dict.fromkeys(("permissions", "expires_at", "rate_limit_per_minute"))
    assert team.owner.get(address).ok() == before | lifted


def test_the_dialog_offers_the_teams_options_and_the_curl_goes_to_their_api(product, team, owner):
    page = owner.get(f"/dashboard/projects/{team.default}/api-keys")
    assert {"allowed_ips", "env_name", "cell_scopes"} & page.form("mint").keys() == {"allowed_ips"}
    page = page.submit("mint", name="Key")
    assert f"curl 'https://api.acme.example/jobs?a=1&b' \\ -H \"Authorization: Bearer {page.secret}\"" in page.text
    assert "Bearer $API_KEY" in owner.get("/dashboard").text
    team.first_key.using(page.secret).verify().ok()
    assert "Make a request" not in owner.get("/dashboard").text


def test_a_search_ignores_accents_in_the_api_too(team, owner):
    key = team.key(team.default, name="José's laptop")
    assert keys_on(owner.get(f"/dashboard/projects/{team.default}/api-keys?q=jose")) == [key.id]
    assert [each["id"] for each in team.owner.every("/v1/api-keys", q="JOSE", project_id=team.default)] == [key.id]


def test_a_bad_entry_among_allowed_addresses_is_named(own_stack, root, team, owner):
    root.apply(key_options=["allowed_ips"])
    page = owner.get("/dashboard/api-keys").submit("mint", name="Office", allowed_ips="192.0.2.1, 192.0.2.300")
    assert "'192.0.2.300' is not a valid IP address" in page.text


def test_the_offered_curl_works_for_a_key_with_allowed_addresses(own_stack, api, root, owner):
    root.apply(key_options=["allowed_ips"])
    page = owner.get("/dashboard/api-keys").submit("mint", name="Laptop", allowed_ips="127.0.0.1")
    assert "/v1/verify?ip=127.0.0.1" in page.text
    api.using(page.secret).get("/v1/verify", ip="127.0.0.1").ok()


def test_editing_a_key_warns_that_a_limit_ends_its_management_rights(own_stack, root, team, owner):
    root.apply(permissions={"jobs:read": {"role": "viewer"}})
    page = owner.get(f"/dashboard/api-keys/{team.first_key.id}")
    assert ("A key with any restriction cannot manage" in page.text, "Access Full" in page.text) == (True, True)
    page = page.submit("edit", team.first_key.id, rate_limit_per_minute="5")
    assert "Access Every permission of its role" in page.text
    assert "including managing keys and people" not in page.text


def test_a_projects_page_shows_the_first_key_to_those_who_may_list_org_keys(api, team, owner):
    address, guest = f"/dashboard/projects/{team.default}/api-keys", team.join("admin", team.default)
    assert (keys_on(owner.get(address)), "No test keys yet" in owner.get(address).text) == ([team.first_key.id], False)
    assert keys_on(Visitor(api).signed_in(guest).get(address)) == []
