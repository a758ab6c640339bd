import pytest

from tests.dashboard.visitor import Visitor
from tests.support.world import PASSWORD, new_email, new_team


def test_sign_up_shows_the_first_key_once(api):
    page = Visitor(api).get("/dashboard/signup").submit("signup", email=new_email(), password=PASSWORD)
    assert page.url == "/dashboard/overview"
    api.using(page.secret).get("/v1/verify").ok()
    assert page.secret not in page.visitor.get(page.url).text


def test_an_error_stands_beside_its_field_and_keeps_all_but_the_password(api, team):
    signup = Visitor(api).get("/dashboard/signup")
    page = signup.submit("signup", email=team.owner.email, password=PASSWORD, org_name="Kept")
    assert (page.status, page.invalid) == (409, ["email"])
    assert [page.form("signup")[name] for name in ("email", "org_name", "password")] == [team.owner.email, "Kept", ""]
    assert page.submit("signup", email="no", password="short").invalid == ["email", "password"]


def test_signing_in_leads_to_the_page_that_was_asked_for(api, team):
    login = Visitor(api).get("/dashboard/members")
    wrong = login.submit("login", email=team.owner.email, password="wrong")
    assert (wrong.status, "Incorrect email or password" in wrong.text) == (401, True)
    assert wrong.submit("login", password=PASSWORD).url == "/dashboard/members"


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org", "/dashboard/%0d%0ax"])
def test_no_link_can_send_a_person_elsewhere(api, team, elsewhere):
    login = Visitor(api).get(f"/dashboard/login?next={elsewhere}")
    assert login.submit("login", email=team.owner.email, password=PASSWORD).url == "/dashboard/overview"


def test_signing_out_ends_the_session_itself(api, owner):
    copy = Visitor(api)
    copy.cookies = dict(owner.cookies)
    assert "signed out" in owner.get("/dashboard").submit("logout").text
    assert copy.get("/dashboard/projects").url.startswith("/dashboard/login")


def test_a_password_is_reset_from_the_mailed_link(api, team, mailbox):
    visitor = Visitor(api)
    visitor.get("/dashboard/forgot-password").submit("request", email=team.owner.email)
    link = visitor.get(f"/dashboard/reset-password?token={mailbox(team.owner.email)[0].token}")
    login = link.submit("reset", password="another passphrase")
    assert login.submit("login", email=team.owner.email, password="another passphrase").url == "/dashboard/overview"
    assert "works only once" in link.submit("reset", password="a third passphrase").text


def landing(invite):
    return invite["accept_url"].removeprefix("https://id.example.com")


def test_an_invite_is_accepted_without_an_account_even_on_a_closed_stage(api, team, configure):
    configure(Signup="invite")
    assert Visitor(api).get("/dashboard/signup").offers == set()
    page = (
        Visitor(api).get(landing(team.invite(new_email(), "viewer", team.default))).submit("signup", password=PASSWORD)
    )
    assert (page.url, "You have joined" in page.text) == (f"/dashboard/projects/{team.default}/overview", True)


def test_an_invite_is_accepted_with_an_account_by_a_post_and_not_by_the_link(api, team, owner):
    invitee = new_team(api).owner
    link = landing(team.invite(invitee.email, "member"))
    assert "accept" not in owner.get(link).offers

    (sign_in,) = (each for each in Visitor(api).get(link).links if "login" in each)
    back = Visitor(api).get(sign_in).submit("login", email=invitee.email, password=PASSWORD)
    assert (back.url, invitee.id in team.roles_on(team.default)) == (link, False)
    back.submit("accept")
    assert team.roles_on(team.default)[invitee.id] == "member"


def test_a_dead_invite_says_so(api, team, clock):
    link = landing(team.invite(new_email(), "member"))
    clock.forward(days=8)
    assert [Visitor(api).get(each).status for each in (link, link + "x", "/dashboard/invite")] == [410, 404, 404]


def test_a_person_with_no_org_is_led_to_make_one(api, team):
    person = team.join("member")
    page = Visitor(api).signed_in(person).get("/dashboard/settings").submit("leave")
    assert page.url == "/dashboard/orgs/new"
    assert "Created Mine" in page.submit("create", name="Mine").text
