"""One user with several logins: when an identity is connected to an account, and when it never is."""

import pyotp
import pytest

from tenantry.records.people.users import USER, user_at
from tenantry.table.transaction import Transaction
from tests.dashboard.test_providers import is_signed_in, leave_from, provider, tokens_with, way_back  # noqa: F401
from tests.dashboard.visitor import Visitor
from tests.support.logins import support_link
from tests.support.world import PASSWORD, add_second_factor, new_email, prove_email

ACCOUNT, CONNECT, LOGINS = "/dashboard/account", "/dashboard/connect", "/v1/me/logins"


@pytest.fixture
def idp(provider):  # noqa: F811
    return provider


@pytest.fixture
def person(team):
    prove_email(team.owner)
    return team.owner


@pytest.fixture
def arrive(api, idp):
    """Signs in at the provider, in a new browser."""

    def arrive(email, sub="sub", verified=True):
        visitor = Visitor(api)
        return visitor.get(way_back(visitor, idp, sub=sub, email=email, email_verified=verified))

    return arrive


def as_api(api, page):
    return api.using(page.visitor.cookies["__Host-tenantry_session"])


def user_of(api, page):
    return as_api(api, page).get("/v1/whoami").ok()["user"]["id"]


def without_login(root):
    return root.post("/v1/operator/users", {"email": new_email()}).ok(201)


def connect(visitor, idp, typed=None, **claims):
    leaving = visitor.get(ACCOUNT).submit("connect", "oidc", **typed or {})
    (there,) = (link for link in leaving.links if link.startswith(idp.url))
    return visitor.get(idp.authorize(there, tokens_with(idp, **claims)))


def test_an_account_with_a_password_is_connected_once_its_owner_signs_in(api, person, arrive, idp):
    asked = arrive(person.email)
    assert (asked.url, asked.offers, is_signed_in(asked.visitor)) == (CONNECT, {"login", "separate"}, False)
    assert asked.submit("login", password="wrong").status == 401
    assert len(person.every(LOGINS)) == 1

    assert user_of(api, asked.submit("login", password=PASSWORD)) == user_of(api, arrive(person.email)) == person.id
    assert api.using(idp.token(sub="sub")).get("/v1/whoami").ok()["user"]["id"] == person.id
    assert [(each["type"], each["issuer"]) for each in person.every(LOGINS)] == [
        ("password", None),
        ("provider", idp.issuer),
    ]


def test_a_separate_account_can_be_chosen_instead_and_stays_separate(api, person, arrive):
    separate = user_of(api, arrive(person.email).submit("separate"))
    assert person.id != separate == user_of(api, arrive(person.email))


def test_an_ordinary_sign_in_does_not_connect_an_identity_that_someone_left_waiting(person, arrive):
    arrive(person.email).visitor.signed_in(person)
    assert len(person.every(LOGINS)) == 1


def test_an_account_with_another_provider_is_connected_by_signing_in_there(api, arrive, github):
    email = new_email()
    token = github.token(emails=[{"email": email, "verified": True}])
    user_id = api.using(token).get("/v1/whoami").ok()["user"]["id"]

    def through_github(token):
        asked = arrive(email)
        assert asked.offers == {"separate"}
        return asked.visitor.get(github.authorize(leave_from(asked, "github"), lambda _: {"access_token": token}))

    strangers = github.token(emails=[{"email": new_email(), "verified": True}])
    api.using(strangers).get("/v1/whoami").ok()
    assert len(as_api(api, through_github(strangers)).every(LOGINS)) == 1
    assert user_of(api, through_github(token)) == user_of(api, arrive(email)) == user_id


@pytest.mark.parametrize("through", ["the dashboard", "a bearer token"])
@pytest.mark.parametrize("why_no_login", ["made by the operator", "passwords are off"])
def test_a_user_with_no_login_is_connected_at_once(api, root, person, arrive, idp, configure, through, why_no_login):
    user = without_login(root) if why_no_login == "made by the operator" else person.get("/v1/whoami").ok()["user"]
    configure(PasswordSignIn="off" if why_no_login == "passwords are off" else "on")
    bearer = api.using(idp.token(sub="sub", email=user["email"], email_verified=True))
    found = (
        user_of(api, arrive(user["email"]))
        if through == "the dashboard"
        else bearer.get("/v1/whoami").ok()["user"]["id"]
    )
    assert found == user["id"]


def test_a_token_with_no_email_is_connected_by_what_userinfo_says(api, root, idp):
    user = without_login(root)
    idp.userinfo = {"sub": "sub", "email": user["email"], "email_verified": True}
    assert api.using(idp.token(sub="sub", scope="openid")).get("/v1/whoami").ok()["user"]["id"] == user["id"]


@pytest.mark.parametrize("passwords", ["on", "off"])
@pytest.mark.parametrize("unverified", ["the account's", "the provider's", "the provider's, for a user with no login"])
def test_no_path_connects_on_an_unverified_email(api, root, team, arrive, idp, configure, unverified, passwords):
    if unverified == "the provider's":
        prove_email(team.owner)
    user = without_login(root) if "no login" in unverified else team.owner.get("/v1/whoami").ok()["user"]
    verified = unverified == "the account's"
    configure(PasswordSignIn=passwords)
    bearer = api.using(idp.token(email=user["email"], email_verified=verified))
    page = arrive(user["email"], verified=verified) if not verified else None
    assert bearer.get("/v1/whoami").ok()["user"]["id"] != user["id"]
    if page:
        assert (user_of(api, page) != user["id"], "separate account" in page.text) == (True, True)
    assert Transaction().need(user_at(user["id"])).outside_logins == []


def test_an_unverified_account_gets_a_notice_and_no_way_to_add_a_login(api, team, arrive, idp):
    page = arrive(team.owner.email)
    assert (user_of(api, page) != team.owner.id, "separate account" in page.text) == (True, True)
    account = Visitor(api).signed_in(team.owner).get(ACCOUNT)
    assert "connect" not in account.offers
    assert account.visitor.post(ACCOUNT, account.form("name") | {"do": "connect", "target": "oidc"}).status == 403


def test_an_email_that_two_users_have_connects_to_neither_by_itself(api, root, idp):
    email = new_email()
    first = api.using(idp.token(email=email, email_verified=True)).get("/v1/whoami").ok()["user"]["id"]
    second = root.post("/v1/operator/users", {"email": email}).ok(201)["id"]
    assert api.using(idp.token(email=email, email_verified=True)).get("/v1/whoami").ok()["user"]["id"] not in (
        first,
        second,
    )


@pytest.mark.parametrize("passwords", ["on", "off"])
def test_no_login_gets_past_two_factor_authentication(api, person, arrive, idp, configure, passwords):
    _, codes = add_second_factor(person)
    configure(PasswordSignIn=passwords)
    if passwords == "off":
        bearer = api.using(idp.token(sub="sub", email=person.email, email_verified=True))
        bearer.get("/v1/whoami").refused(401, "second_factor_required")
    step = arrive(person.email) if passwords == "off" else arrive(person.email).submit("login", password=PASSWORD)
    assert (is_signed_in(step.visitor), Transaction().need(user_at(person.id)).outside_logins) == (False, [])
    assert user_of(api, step.submit("code", code="1").submit("code", code=codes[0])) == person.id

    again = arrive(person.email)
    assert not is_signed_in(again.visitor)
    assert user_of(api, again.submit("code", code=codes[1])) == person.id
    api.using(idp.token(sub="sub")).get("/v1/projects").refused(401, "second_factor_required")


def test_a_providers_user_sets_up_two_factor_authentication_after_a_recent_sign_in(api, arrive, idp, clock):
    first = arrive(new_email())
    clock.forward(minutes=11)
    as_api(api, first).post("/v1/me/totp").refused(403, "recent_sign_in_required")
    api.using(idp.token(sub="sub")).post("/v1/me/totp").refused(403, "recent_sign_in_required")

    setup = first.visitor.get(way_back(first.visitor, idp, sub="sub")).visitor.get(ACCOUNT).submit("factor-on")
    assert len(setup.submit("confirm", code=pyotp.TOTP(setup.secret).now()).secret.split()) == 10
    assert "Two-factor authentication" in arrive(None).text
    # Older code would let the provider's token in with no code.
    assert USER.encode(Transaction().need(user_at(user_of(api, first))))["format"] == 3


def test_the_account_page_connects_a_provider_whatever_its_email(api, person, arrive, idp, clock):
    visitor = Visitor(api).signed_in(person)
    clock.forward(minutes=11)
    assert visitor.get(ACCOUNT).submit("connect", "oidc", password="wrong").invalid == ["password"]
    assert visitor.get(ACCOUNT).submit("connect", "oidc").status == 403
    assert "You can now sign in with" in connect(visitor, idp, {"password": PASSWORD}, sub="sub").text

    moved = as_api(api, arrive(new_email())).get("/v1/whoami").ok()["user"]
    assert (moved["id"], moved["email"]) == (person.id, person.email)


def test_a_login_of_another_account_and_an_eleventh_are_refused(api, person, arrive, idp):
    arrive(new_email(), sub="taken")
    visitor = Visitor(api).signed_in(person)
    assert "connected to another account" in connect(visitor, idp, sub="taken").text
    assert [connect(visitor, idp).status for _ in range(11)] == [200] * 10 + [409]


def test_removing_a_login_ends_its_sessions_for_good_and_no_others(api, person, arrive, idp, clock):
    arrive(person.email).submit("login", password=PASSWORD)
    by_provider, login = arrive(person.email), f"{LOGINS}/{person.every(LOGINS)[1]['id']}"
    session = as_api(api, by_provider)
    clock.forward(minutes=11)
    person.delete(login).refused(403, "recent_sign_in_required")
    person.request("DELETE", login, {"password": PASSWORD}).ok()
    assert [each.get("/v1/whoami").status for each in (person, session)] == [200, 401]
    person.delete(login).refused(404, "login_not_found")

    arrive(person.email).submit("login", password=PASSWORD)
    session.get("/v1/whoami").refused(401, "unauthorized")


def test_the_last_login_that_works_stays(api, root, person, arrive, configure):
    person.delete(f"{LOGINS}/password").refused(409, "last_login")
    arrive(person.email).submit("login", password=PASSWORD)
    page = arrive(person.email).visitor.get(ACCOUNT)
    provider_login = person.every(LOGINS)[1]["id"]
    configure(PasswordSignIn="off")
    as_api(api, page).delete(f"{LOGINS}/{provider_login}").refused(409, "last_login")

    configure(PasswordSignIn="on")
    assert "Sign-in method removed" in page.submit("remove-login", "password").text
    api.post("/v1/auth/login", {"email": person.email, "password": PASSWORD}).refused(401, "unauthorized")
    person.get("/v1/whoami").refused(401, "unauthorized")
    assert root.get(f"/v1/operator/users/{person.id}").ok()["sign_in"] == "provider"


def test_a_provider_changes_the_email_only_while_it_is_the_sole_login(api, root, team, arrive):
    user, moved = without_login(root), new_email()
    arrive(user["email"])
    assert as_api(api, arrive(team.owner.email)).get("/v1/whoami").ok()["user"]["email"] == team.owner.email
    as_api(api, arrive(team.owner.email)).post("/v1/me/password", {"password": PASSWORD}).refused(409, "email_taken")

    arrive(moved).visitor.get(ACCOUNT).submit("password", password=PASSWORD)
    assert as_api(api, arrive(new_email())).get("/v1/whoami").ok()["user"]["email"] == moved
    assert api.post("/v1/auth/login", {"email": moved, "password": PASSWORD}).ok()["user"]["id"] == user["id"]


def test_the_operators_link_gives_a_providers_user_a_password(api, arrive):
    email = new_email()
    user_id = user_of(api, arrive(email))
    Visitor(api).get(support_link(user_id)).submit("reset", password=PASSWORD)
    assert api.post("/v1/auth/login", {"email": email, "password": PASSWORD}).ok()["user"]["id"] == user_id
    assert user_of(api, arrive(email)) == user_id


def test_the_operators_link_removes_two_factor_authentication_where_passwords_are_off(api, arrive, configure):
    configure(PasswordSignIn="off")
    session = as_api(api, arrive(new_email()))
    user_id, app = session.get("/v1/whoami").ok()["user"]["id"], pyotp.TOTP(session.post("/v1/me/totp").ok()["secret"])
    session.post("/v1/me/totp/confirm", {"code": app.now()}).ok()
    link = support_link(user_id, removes_second_factor=True)
    Visitor(api).get(link).submit("factor-off")
    assert (user_of(api, arrive(None)), Visitor(api).get(link).offers) == (user_id, set())


def test_a_providers_new_email_waits_for_the_two_factor_code(api, arrive):
    old, new = new_email(), new_email()
    first = arrive(old)
    user_id, setup = user_of(api, first), first.visitor.get(ACCOUNT).submit("factor-on")
    code = setup.submit("confirm", code=pyotp.TOTP(setup.secret).now()).secret.split()[0]
    step = arrive(new)
    assert Transaction().need(user_at(user_id)).email == old
    step.submit("code", code=code)
    assert Transaction().need(user_at(user_id)).email == new
