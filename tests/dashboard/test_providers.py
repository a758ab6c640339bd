"""The provider's side is a stand-in here, so that it can answer wrongly. `tests/browser` meets a certified one."""

import secrets

import pytest

from tests.dashboard.visitor import Visitor
from tests.support.providers import OidcProvider
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_email

CLIENT = "the-dashboard"


@pytest.fixture
def provider(configure):
    with OidcProvider() as provider:
        configure(OidcIssuer=provider.issuer, OidcAudience=provider.AUDIENCE, OidcClientId=CLIENT)
        yield provider


def leave_from(page, provider="oidc"):
    (link,) = (each for each in page.links if each.startswith(f"/dashboard/login/{provider}"))
    return page.visitor.send("GET", link, follow=False).answer.headers["location"]


def tokens_with(provider, **claims):
    return lambda asked: {"id_token": provider.token(**{"aud": CLIENT, "nonce": asked["nonce"]} | claims)}


def way_back(visitor, provider, start="/dashboard/login", **claims):
    return provider.authorize(leave_from(visitor.get(start)), tokens_with(provider, **claims))


def is_signed_in(visitor):
    return visitor.get("/dashboard/account").url == "/dashboard/account"


def test_it_is_the_same_user_as_the_providers_bearer_token_gives(api, provider):
    org = api.using(provider.token(sub="ana")).get("/v1/whoami").ok()["organization"]
    visitor = Visitor(api)
    page = visitor.get(way_back(visitor, provider, "/dashboard/settings", sub="ana"))
    assert (page.url, org["id"] in page.text) == ("/dashboard/settings", True)
    assert visitor.get("/dashboard/account").offers == {"name", "factor-on", "logout-all"}


def test_someone_who_arrives_through_an_invite_gets_no_org_of_their_own(api, team, provider):
    visitor, email = Visitor(api), new_email()
    link = f"/dashboard/invite?token={team.invite(email, 'member')['token']}"
    visitor.get(way_back(visitor, provider, link, sub="lou", email=email, email_verified=True)).submit("accept")
    assert [org["id"] for org in api.using(provider.token(sub="lou")).every("/v1/orgs")] == [team.id]


def test_an_invite_says_when_the_provider_vouches_for_no_email(api, team, provider):
    visitor, email = Visitor(api), new_email()
    link = f"/dashboard/invite?token={team.invite(email, 'member')['token']}"
    page = visitor.get(way_back(visitor, provider, link, email=email, email_verified=False))
    assert ("has not verified your email" in page.text, "accept" in page.offers) == (True, False)


@pytest.mark.parametrize(
    ("claims", "told"),
    [
        ({"nonce": "another"}, "belongs to a different sign-in"),
        ({"nonce": None}, "belongs to a different sign-in"),
        ({"aud": OidcProvider.AUDIENCE}, "issued for another application"),
        ({"aud": [CLIENT, "other"], "azp": "other"}, "issued for another application"),
        ({"exp": 1}, "has expired"),
    ],
)
def test_a_wrong_id_token_ends_on_a_page_that_says_so(api, provider, claims, told):
    visitor = Visitor(api)
    page = visitor.get(way_back(visitor, provider, **claims))
    assert (page.status, told in page.text, is_signed_in(visitor)) == (401, True, False)


def test_only_the_browser_that_left_can_come_back_and_no_stray_request_spoils_that(api, provider):
    visitor = Visitor(api)
    back = way_back(visitor, provider)
    assert "started in another browser" in Visitor(api).get(back).text
    assert "was not started in this browser" in visitor.get(back + "x").text
    assert visitor.get(back.replace("/oidc/", "/github/")).status == 401
    assert (visitor.send("HEAD", back).status, is_signed_in(visitor)) == (200, False)
    assert visitor.get(back).url == "/dashboard/overview"


def test_a_code_works_once_and_not_late(api, provider, clock):
    visitor, copy = Visitor(api), Visitor(api)
    back = way_back(visitor, provider)
    copy.cookies = dict(visitor.cookies)
    assert [each.get(back).status for each in (visitor, visitor)] == [200, 401]
    assert ("may have expired or already been used" in copy.get(back).text, is_signed_in(copy)) == (True, False)

    back = way_back(copy, provider)
    clock.forward(minutes=16)
    assert "has expired" in copy.get(back).text


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org", "/dashboard/..//example.org"])
def test_the_return_address_is_never_off_the_site(api, provider, elsewhere):
    visitor = Visitor(api)
    assert visitor.get(way_back(visitor, provider, f"/dashboard/login?next={elsewhere}")).url == "/dashboard/overview"


def test_a_provider_that_is_down_can_be_tried_again(api, provider):
    visitor = Visitor(api)
    back = way_back(visitor, provider)
    provider.outage = 500, {}, {}
    page = visitor.get(back)
    provider.outage = None
    assert (page.status, back in page.links, visitor.get(back).status) == (503, True, 200)


@pytest.mark.parametrize("way", ["client_secret_basic", "client_secret_post"])
def test_a_client_secret_is_sent_as_the_provider_asks(api, provider, configure, engine_client, way):
    provider.client_secret, provider.takes_secret_by = "s3cret: +/%", way
    stored = engine_client("secretsmanager").create_secret(Name=secrets.token_hex(8), SecretString="s3cret: +/%\n")
    configure(OidcClientSecretArn=stored["ARN"])
    visitor = Visitor(api)
    assert visitor.get(way_back(visitor, provider)).url == "/dashboard/overview"


def test_github_gives_the_user_of_its_bearer_token_and_refuses_a_wrong_code(api, github):
    visitor, token = Visitor(api), github.token()
    project = api.using(token).get("/v1/whoami").ok()["project"]

    def back():
        return github.authorize(
            leave_from(visitor.get("/dashboard/login"), "github"), lambda _: {"access_token": token}
        )

    assert "did not accept this sign-in" in visitor.get(back().replace("code=", "code=x")).text
    assert f"/dashboard/projects/{project['id']}?section=overview" in visitor.get(back()).links


def test_with_passwords_off_no_page_asks_for_one_and_no_form_takes_one(api, team, owner, provider, configure):
    visitor = Visitor(api)
    earlier = visitor.get("/dashboard/login")
    invite = f"/dashboard/invite?token={team.invite(new_email(), 'member')['token']}"
    configure(PasswordSignIn="off")
    for page in map(visitor.get, ("/dashboard/login", "/dashboard/signup", invite)):
        assert (page.offers, "Continue with single sign-on" in page.text) == (set(), True)
    refused = [visitor.get(f"/dashboard/{each}-password") for each in ("forgot", "reset")]
    refused.append(earlier.submit("login", email=team.owner.email, password=PASSWORD))
    assert {(page.status, "Password sign-in is turned off" in page.text) for page in refused} == {(403, True)}
    assert not is_signed_in(owner)


def test_userinfo_says_whether_the_id_tokens_email_is_verified(api, team, provider):
    visitor, email = Visitor(api), new_email()
    link = f"/dashboard/invite?token={team.invite(email, 'member')['token']}"
    provider.userinfo = {"sub": "oz", "email": email, "email_verified": True}

    def tokens(asked):
        return {
            "id_token": provider.token(aud=CLIENT, nonce=asked["nonce"], sub="oz", email=email),
            "access_token": "a",
        }

    assert "accept" in visitor.get(provider.authorize(leave_from(visitor.get(link)), tokens)).offers


def test_each_of_several_tabs_can_finish_its_sign_in_and_their_cookies_stay_few(api, provider):
    visitor = Visitor(api)
    tabs = [way_back(visitor, provider) for _ in range(10)]
    assert sum(bool(value) for name, value in visitor.cookies.items() if "attempt" in name) == 3
    assert [visitor.get(back).status for back in tabs[-3:]] == [200, 200, 200]


@pytest.mark.parametrize("error", ["invalid_client", "invalid_scope", "unauthorized_client"])
@pytest.mark.parametrize("told_at", ["the way back", "the token endpoint"])
def test_a_fault_in_our_set_up_is_logged_and_not_blamed_on_the_person(api, provider, logs, error, told_at):
    visitor = Visitor(api)
    back, provider.token_error = way_back(visitor, provider), error
    page = visitor.get(back.replace("code=", f"error={error}&x=") if told_at == "the way back" else back)
    assert (page.status, "not set up correctly" in page.text, error in logs()[-1]) == (503, True, True)


def test_a_wrong_github_secret_is_a_fault_in_our_set_up(api, github, logs):
    visitor, github.CLIENT_SECRET = Visitor(api), "another"
    page = visitor.get(github.authorize(leave_from(visitor.get("/dashboard/login"), "github"), dict))
    assert (page.status, "incorrect_client_credentials" in logs()[-1]) == (503, True)


def test_any_verified_github_address_accepts_an_invite(api, team, github):
    visitor, invite = Visitor(api), team.invite(new_email(), "member")
    emails = [{"email": new_email(), "primary": True, "verified": True}, {"email": invite["email"], "verified": True}]
    there = leave_from(visitor.get(f"/dashboard/invite?token={invite['token']}"), "github")
    page = visitor.get(github.authorize(there, lambda _: {"access_token": github.token(emails=emails)}))
    assert "You have joined" in page.submit("accept").text


def test_while_userinfo_is_down_a_known_user_signs_in_and_a_new_one_is_asked_to_wait(api, provider, monkeypatch):
    def arrives(sub):
        visitor = Visitor(api)
        id_token = tokens_with(provider, sub=sub, email=f"{sub}@example.com")
        there = leave_from(visitor.get("/dashboard/login"))
        return visitor.get(provider.authorize(there, lambda asked: id_token(asked) | {"access_token": "any"})).status

    assert arrives("known") == 200
    usual = provider.answer
    monkeypatch.setattr(provider, "answer", lambda *call: (429, {}, {}) if call[1] == "/me" else usual(*call))
    assert (arrives("known"), arrives("new")) == (200, 503)


def test_a_first_sign_in_from_two_browsers_at_once_is_not_told_of_another_account(api, provider):
    def callback(visitor, email):
        address = way_back(visitor, provider, sub=email, email=email, email_verified=True)
        return lambda: visitor.send("GET", address, follow=False).answer.headers["location"]

    with wiretap.record() as calls:
        callback(Visitor(api), new_email())()
    reads = [each.operation for each in calls].index("TransactWriteItems")
    for nth in range(1, reads + 1):
        email = new_email()
        first, second = callback(Visitor(api), email), callback(Visitor(api), email)
        with wiretap.before(nth, second):
            assert first() == "/dashboard/overview", nth
