from urllib.parse import urlencode

from tenantry_functions.dashboard.pages import site
from tests.dashboard.visitor import Visitor
from tests.support.world import PASSWORD, new_team

HOSTILE = "\"'><script>alert(1)</script><img src=x onerror=alert(1)>{{7*7}}"


def test_the_cookie_is_out_of_reach_of_scripts_other_sites_and_plain_http(api, team):
    visitor = Visitor(api)
    form = visitor.get("/dashboard/login").form("login") | {"email": team.owner.email, "password": PASSWORD}
    cookies = "; ".join(map("=".join, visitor.cookies.items()))
    body = "&".join(f"{name}={value}" for name, value in form.items()).encode()
    (cookie,) = api.transport("POST", "/dashboard/login", {"cookie": cookies}, body).cookies
    assert cookie.startswith("__Host-tenantry_session=")
    assert {"HttpOnly", "SameSite=Lax", "Secure"} <= set(cookie.split("; "))


def test_the_cookie_is_no_credential_on_the_api_and_a_key_none_on_the_dashboard(api, team, owner):
    assert owner.get("/v1/projects").status == 401
    holder = Visitor(api)
    holder.cookies["__Host-tenantry_session"] = team.first_key.credential
    holder.headers["authorization"] = f"Bearer {team.owner.credential}"
    assert holder.get("/dashboard/projects").url.startswith("/dashboard/login")


def test_no_action_can_be_posted_from_another_site(api, team, owner):
    own, strangers = (visitor.get("/dashboard/login").form("login")["form_token"] for visitor in (owner, Visitor(api)))
    for page in site.pages:
        for action in page.actions:
            for token, site_of_origin in (("", "same-origin"), (strangers, "same-origin"), (own, "cross-site")):
                owner.headers["sec-fetch-site"] = site_of_origin
                answer = owner.post(
                    page.paths[-1].format(project_id=team.default, key_id=team.first_key.id),
                    {"do": action, "form_token": token},
                )
                assert (answer.status, "came from another site" in answer.text) == (403, True), action


def test_what_users_typed_stays_text_and_no_page_has_inline_code(api, pages, team, owner):
    team.owner.patch(f"/v1/orgs/{team.id}", {"name": HOSTILE}).ok()
    team.owner.patch(f"/v1/projects/{team.default}", {"name": HOSTILE}).ok()
    keys = team.key(name=HOSTILE), team.key(team.default, name=HOSTILE, cell_scopes=[HOSTILE, {"a": HOSTILE}])
    team.let_in(new_team(api, display_name=HOSTILE).owner, "member")
    invite = team.invite("o'neil&co@example.com", "member", team.default)

    shown = [*map(owner.get, pages), owner.get(f"/dashboard/invite?token={invite['token']}")]
    shown += [owner.get(f"/dashboard/api-keys/{key.id}") for key in keys]
    shown += [
        owner.get(f"/dashboard/{each}?{urlencode({'q': HOSTILE})}") for each in ("account", "api-keys", "members")
    ]
    shown.append(owner.get("/dashboard/projects").submit("create", name=HOSTILE, slug=HOSTILE))
    for page in shown:
        assert HOSTILE in page.text, page.url
        assert "default-src 'none'; script-src 'self';" in page.answer.headers["content-security-policy"]
        for tag, attributes in page.elements:
            assert not [name for name in attributes if name.startswith("on") or name == "style"]
            assert tag not in ("script", "img") or attributes["src"].startswith("/static/")


def test_another_orgs_project_is_not_found(api, pages):
    stranger = Visitor(api).signed_in(new_team(api).owner)
    assert {stranger.get(page).status for page in pages if "prj_" in page} == {404}


def test_a_hidden_control_is_refused_when_posted_anyway(api, team):
    member = Visitor(api).signed_in(team.join("member"))
    token = member.get("/dashboard").form("logout")["form_token"]
    fields = {"do": "create", "target": "", "form_token": token, "name": "Mine", "slug": "mine", "environment": "test"}
    assert member.post("/dashboard/projects", fields).status == 403
    assert len(team.owner.every("/v1/projects")) == 1
