import re

from tests.dashboard.visitor import Visitor
from tests.support.wiretap import wiretap
from tests.support.world import new_email, new_team


def test_a_project_is_created_renamed_promoted_and_deleted(team, owner):
    page = owner.get("/dashboard/projects").submit("create", name="Shop", slug="Shop")
    assert (page.invalid, page.form("create")["name"]) == (["slug"], "Shop")
    page = page.submit("create", slug="shop")
    (shop,) = team.owner.every("/v1/projects", slug="shop")
    assert "2 of 3 projects on the free plan" in page.text

    page = page.submit("rename", shop["id"], name="Store").submit("promote", shop["id"])
    page = page.submit("delete", team.default, confirm="shop")
    assert page.invalid == ["confirm"]
    page.submit("delete", team.default, confirm="default")
    assert [(each["name"], each["is_default"]) for each in team.owner.every("/v1/projects")] == [("Store", True)]


def test_a_full_tier_offers_no_create_and_explains_a_late_one(team, owner):
    early = owner.get("/dashboard/projects")
    team.project(), team.project()
    late = early.submit("create", name="Fourth", slug="fourth")
    assert (late.status, "free plan allows 3" in late.text, "create" in late.offers) == (402, True, False)


def test_the_pill_filters_the_switcher_and_presets_create_and_changes_no_right(team, owner):
    live = f"/dashboard/projects/{team.project(environment='live')}?section=members"
    assert live not in owner.get("/dashboard/members").links
    assert owner.get(live).status == 200

    page = owner.get("/dashboard/members").submit("environment", environment="live")
    assert (owner.cookies["codespar_env"], page.url) == ("live", f"/dashboard/orgs/{team.id}/members")
    assert (live in page.links, f"/dashboard/projects/{team.default}?section=members" in page.links) == (True, False)
    assert owner.get("/dashboard/projects").form("create")["environment"] == "live"


def test_a_key_is_minted_rotated_and_revoked_and_no_reload_repeats_that(api, team, owner):
    form = owner.get(f"/dashboard/projects/{team.default}/api-keys")
    minted = form.submit(
        "mint", name="Worker", env_name="staging", cell_scopes="eu, us", expires_in="date", expires_at="2099-01-31"
    )
    verified = api.using(minted.secret).get("/v1/verify").ok()
    assert (verified["cell_scopes"], verified["expires_at"]) == (["eu", "us"], "2099-01-31T23:59:59.000Z")
    assert not owner.get(minted.url).secret
    assert "Just now" in owner.get(minted.url).text

    rotated = minted.submit("rotate", verified["key_id"])
    assert "Previous secret: 23 h 59 min left" in rotated.text
    assert minted.submit("rotate", verified["key_id"]).secret == rotated.secret  # the same post, sent again
    assert [api.using(each.secret).get("/v1/verify").status for each in (minted, rotated)] == [200, 200]

    assert "Worker" not in rotated.submit("revoke", verified["key_id"]).text.partition("is revoked")[2]
    assert api.using(rotated.secret).get("/v1/verify").status == 401
    assert "revoked the key Worker" in owner.get(f"/dashboard/projects/{team.default}/audit").text


def test_an_org_key_is_preset_to_the_projects_environment_and_can_be_toggled(owner):
    page = owner.get("/dashboard/api-keys")
    assert page.form("mint")["environment"] == "test"
    assert page.submit("mint", name="Live", environment="live").secret.startswith("csk_live_")


def test_a_projects_people(team, owner):
    member, email = team.join("member"), new_email()
    page = owner.get(f"/dashboard/projects/{team.default}/members").submit("override", member.id, role="admin")
    assert "Admin Default Member in other projects" in page.text
    page = page.submit("reset", member.id).submit("remove", member.id)
    assert member.id not in team.roles_on(team.default)
    page = page.submit("override", role="viewer").submit("transfer", member.id, confirm="default")
    assert team.roles_on(team.default)[member.id] == "owner"

    page = page.submit("invite", email=email)
    (invite,) = team.owner.every("/v1/invites")
    assert email not in page.submit("revoke", invite["id"]).text


def test_the_orgs_people_and_settings(team, owner):
    heir, other = team.join("member"), team.join("member")
    assert owner.get("/dashboard/settings").submit("general", slug="v1").invalid == ["slug"]
    page = owner.get("/dashboard/members").submit("role", other.id, role="guest").submit("remove", other.id)
    assert page.submit("transfer", heir.id, confirm="yes").invalid == ["confirm"]
    assert "transfer" not in page.submit("transfer", heir.id, confirm=team.slug).offers
    assert team.roles_on(team.default).keys() == {heir.id, team.owner.id}


def test_project_settings_are_saved_and_show_in_the_log(team, owner):
    page = owner.get(f"/dashboard/projects/{team.default}/settings").submit("general", envs="eu, us")
    assert page.submit("general", default_max_attempts="51").invalid == ["default_max_attempts"]
    assert page.submit("general", monthly_quota="many").invalid == ["monthly_quota"]
    page.submit("general", retry_backoff_policy="fixed").submit("general", monthly_quota="500")
    saved = team.owner.get(f"/v1/projects/{team.default}").ok()
    assert (saved["envs"], saved["monthly_quota"]) == (["eu", "us"], 500)
    assert "Requests per month: not set → 500" in owner.get(f"/dashboard/projects/{team.default}/audit").text


def test_a_form_acts_on_the_org_that_it_was_drawn_for(api, team, owner):
    other = new_team(api)
    other.let_in(team.owner, "admin")
    first_tab = owner.get("/dashboard/projects")
    assert other.default in owner.get(f"/dashboard/orgs/{other.id}/projects").text
    first_tab.submit("create", name="Here", slug="here")
    assert [len(each.owner.every("/v1/projects")) for each in (team, other)] == [2, 1]


def test_an_org_is_deleted_after_typing_its_slug(team, owner):
    assert owner.get("/dashboard/settings").submit("delete", confirm=team.slug).url == "/dashboard/orgs/new"


def test_a_role_is_offered_only_what_it_may_do(api, team, pages):
    team.project()

    def offered(person):
        visitor = Visitor(api).signed_in(person)
        shown = [page for page in map(visitor.get, pages) if page.status == 200]
        links = {link for page in shown for link in page.links if link.startswith("/dashboard")}
        assert {visitor.get(link).status for link in links} == {200}
        return len(shown), set().union(*(page.offers for page in shown))

    assert offered(team.join("viewer", team.default)) == (7, {"leave"})
    assert offered(team.join("member")) == (10, {"leave"})
    admin = team.join("admin")
    assert {"rename", "delete", "transfer"}.isdisjoint(offered(admin)[1])
    assert Visitor(api).signed_in(admin).get(f"/dashboard/projects/{team.default}/settings").offers == set()


def test_an_outage_is_a_page_and_signs_nobody_out(owner):
    with wiretap.intercept(lambda call: call.fail("AccessDeniedException") if call.service == "dynamodb" else None):
        assert owner.get("/dashboard/projects").status == 503
    assert owner.get("/dashboard/projects").url == "/dashboard/projects"


def test_no_page_shows_a_name_from_the_api(team, owner, pages):
    key = team.key(team.default, env_name="staging", cell_scopes=["eu"], rate_limit_per_minute=5)
    changes = {"monthly_quota": 5, "retry_policy": {"retry_backoff_seconds": 9}}
    team.owner.patch(f"/v1/projects/{team.default}", changes).ok()
    team.override(team.join("member"), "viewer", team.default)
    shown = list(map(owner.get, [*pages, f"/dashboard/api-keys/{key.id}", "/dashboard/account"]))
    shown.append(owner.get(f"/dashboard/projects/{team.default}/settings").submit("general", envs="staging, staging"))
    ours = r"\b(?!csk_|prj_|org_)[a-z]+_[a-z_]+\b|\b(?:[Oo]rgs?|[Ee]nvs?|[Tt]ier|[Oo]verride|[Mm]int|[Pp]inned|stage)\b"
    assert [word for page in shown for word in re.findall(ours, page.text)] == []


def test_someone_who_was_removed_is_told_so(api):
    team = new_team(api, org_name="Northwind", display_name="Ana")
    link = f"/dashboard/invite?token={team.invite(new_email(), 'member')['token']}"
    assert "Ana invited you to join Northwind as a member." in Visitor(api).get(link).text
    removed, leaver = team.join("member"), team.join("member")
    team.remove(removed)
    assert "You were removed from Northwind" in Visitor(api).holding(removed).get("/dashboard").text
    assert "removed" not in Visitor(api).holding(leaver).get("/dashboard/settings").submit("leave").text
