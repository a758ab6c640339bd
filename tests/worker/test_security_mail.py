import pytest

from tenantry_cli.local.stream import StreamPump
from tests.support import stage
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, add_second_factor, new_email, prove_email


@pytest.fixture
def news(own_stack, configure, mailbox):
    """The subjects of what the worker has mailed to an address since the last look."""
    configure(PublicUrl="https://id.example.com")
    pump = StreamPump(own_stack, stage.invoke)

    def news(email):
        seen = len(mailbox(email))
        pump.drain()
        assert all("https://id.example.com/dashboard/account" in each.text for each in mailbox(email)[seen:])
        return [each.subject for each in mailbox(email)[seen:]]

    return news


def test_each_change_to_a_password_or_to_two_factor_authentication_is_mailed(news, api, team, mailbox):
    person = team.owner
    prove_email(person)
    assert news(person.email) == []
    person = person.using(
        person.post("/v1/me/password", {"current_password": PASSWORD, "password": PASSWORD}).ok()["token"]
    )
    add_second_factor(person)
    code = person.post("/v1/me/totp/recovery-codes", {"password": PASSWORD}).ok()["recovery_codes"][0]
    person.post("/v1/me/totp/disable", {"password": PASSWORD, "code": code}).ok(204)
    api.post("/v1/auth/password-reset", {"email": person.email}).ok(202)
    api.post(
        "/v1/auth/password-reset/confirm", {"token": mailbox(person.email, "Reset")[0].token, "password": PASSWORD}
    )
    assert news(person.email) == [
        "Your password was changed",
        "Two-factor authentication is on",
        "Your recovery codes were replaced",
        "Two-factor authentication is off",
        "Your password was changed",
    ]


def test_a_login_that_is_added_on_any_route_or_removed_is_mailed(news, api, root, github):
    email = root.post("/v1/operator/users", {"email": new_email()}).ok(201)["email"]
    token = github.token(emails=[{"email": email, "verified": True}])
    api.using(token).get("/v1/projects")
    assert news(email) == ["A sign-in method was added"]
    session = api.using(api.using(token).post("/v1/me/password", {"password": PASSWORD}).ok()["token"])
    session.delete("/v1/me/logins/password").ok()
    assert news(email) == ["A sign-in method was added", "A sign-in method was removed"]


def test_a_mail_that_fails_fails_nothing_and_a_retried_batch_mails_once(news, team):
    def change_password(person):
        return person.using(
            person.post("/v1/me/password", {"current_password": PASSWORD, "password": PASSWORD}).ok()["token"]
        )

    person = change_password(team.owner)
    with wiretap.intercept(lambda call: call.fail("MessageRejected") if call.service == "sesv2" else None):
        news(person.email)
    change_password(person)
    failures = iter([True])
    with wiretap.intercept(
        lambda call: call.fail("AccessDenied") if call.service == "eventbridge" and next(failures, False) else None
    ):
        assert news(person.email) == ["Your password was changed"]
