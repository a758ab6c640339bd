"""A form that is posted twice, late, or from an earlier release."""

from tests.dashboard.visitor import Visitor
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_email


def test_of_two_twins_in_flight_both_show_the_one_first_key(api):
    form, email = Visitor(api).get("/dashboard/signup"), new_email()

    def click():
        return form.submit("signup", email=email, password=PASSWORD)

    with wiretap.before("TransactWriteItems", click) as twin:
        page = click()
    assert page.secret == twin[0].secret
    api.using(page.secret).get("/v1/verify").ok()


def test_a_repeat_gets_the_first_result_for_a_minute_only(team, owner, clock):
    doomed = team.project(slug="doomed")
    page = owner.get("/dashboard/projects")
    assert [page.submit("delete", doomed, confirm="doomed").status for _ in range(2)] == [200, 200]
    clock.forward(seconds=61)
    assert page.submit("delete", doomed, confirm="doomed").status == 404


def test_a_repeated_mint_shows_its_secret_even_if_the_receipt_stayed_blank(team, owner, monkeypatch):
    def lose_the_receipt(call):
        if call.operation == "UpdateItem" and call.body["Key"]["pk"]["S"].startswith("form#"):
            return call.fail("AccessDeniedException")
        return None

    monkeypatch.setattr("time.sleep", lambda _: None)
    page = owner.get("/dashboard/api-keys")
    with wiretap.intercept(lose_the_receipt):
        first = page.submit("mint", name="Once")
    assert page.submit("mint", name="Once").secret == first.secret != ""


def test_a_secret_waits_for_its_own_page_and_outlasts_a_head_request(api, team, owner):
    form = owner.get("/dashboard/api-keys").form("mint") | {"name": "Mine"}
    address = owner.post("/dashboard/api-keys", form, follow=False).answer.headers["location"]
    assert not owner.get("/dashboard/members").secret
    assert owner.send("HEAD", address).status == 200
    api.using(owner.get(address).secret).get("/v1/verify").ok()


def test_a_form_from_before_a_new_sign_in_is_drawn_again_and_then_works(api, team, owner):
    old = owner.get("/dashboard/projects")
    again = owner.signed_in(team.join("admin")).post(old.url, old.form("create") | {"name": "Kept", "slug": "kept"})
    assert (again.status, "signed in again" in again.text, len(team.owner.every("/v1/projects"))) == (403, True, 1)
    assert "Created Kept" in again.submit("create").text


def test_the_forms_of_earlier_releases_still_work(team, owner):
    token = owner.get("/dashboard").form("logout")["form_token"].partition(".")[2]
    fields = {"form_token": token, "org": team.id}
    owner.post(f"/dashboard/projects/{team.default}/settings", fields | {"do": "limits", "monthly_quota": "7"})
    saved = team.owner.get(f"/v1/projects/{team.default}").ok()
    assert (saved["monthly_quota"], len(saved["envs"])) == (7, 3)
    assert owner.post("/dashboard", fields | {"do": "org", "target": team.id}).url.endswith(f"{team.id}/overview")


def test_a_form_undoes_no_change_that_was_made_since_it_was_drawn(team, owner):
    project, org = f"/v1/projects/{team.default}", f"/v1/orgs/{team.id}"
    team.owner.patch(project, {"envs": ["development", "production", "staging"]}).ok()
    settings = owner.get(f"/dashboard/projects/{team.default}/settings")
    projects, org_settings = owner.get("/dashboard/projects"), owner.get("/dashboard/settings")
    team.owner.patch(project, {"slug": "moved", "envs": ["staging", "production", "eu"], "monthly_quota": 5}).ok()
    team.owner.patch(org, {"name": "Moved"}).ok()

    settings.submit("general", default_max_attempts="99").submit(
        "general", default_max_attempts="9", envs="development, staging, us"
    )
    projects.submit("rename", team.default, name="Renamed")
    org_settings.submit("general", slug=f"{team.slug}-2")
    saved = team.owner.get(project).ok()
    assert [saved[name] for name in ("name", "slug", "monthly_quota")] == ["Renamed", "moved", 5]
    assert (saved["envs"], team.owner.every("/v1/orgs")[0]["name"]) == (["staging", "us", "eu"], "Moved")
