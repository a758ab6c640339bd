"""Addresses as people type, paste and browsers submit them."""

import secrets
import unicodedata

import pytest

from tests.support.world import PASSWORD, sign_up


def both_spellings():
    local = secrets.token_hex(6)
    return f"{local}@grünhof.example", f"{local}@xn--grnhof-4ya.example"


@pytest.fixture(params=[1, -1], ids=["unicode first", "ascii first"])
def spellings(request):
    return both_spellings()[:: request.param]


def log_in(api, email):
    return api.post("/v1/auth/login", {"email": email, "password": PASSWORD})


def test_either_spelling_of_a_domain_is_one_account(api, spellings):
    person, _ = sign_up(api, email=spellings[0])
    assert log_in(api, spellings[1]).ok()["user"]["id"] == person.id
    api.post("/v1/auth/signup", {"email": spellings[1], "password": PASSWORD}).refused(409, "email_taken")


def test_invites_and_removals_hold_for_either_spelling(api, team, spellings):
    person, _ = sign_up(api, email=spellings[0])
    replaced, sent = (team.invite(email, "member")["token"] for email in spellings)
    person.post("/v1/invites/accept", {"token": replaced}).refused(404, "invite_not_found")
    person.post("/v1/invites/accept", {"token": sent}).ok()

    before_removal = team.invite(spellings[1], "viewer", team.default)["token"]
    team.remove(person)
    person.post("/v1/invites/accept", {"token": before_removal}).refused(404, "invite_not_found")


def test_ses_is_handed_ascii(team, mailbox):
    typed, in_ascii = both_spellings()
    team.invite(typed, "member")
    assert (len(mailbox(typed)), len(mailbox(in_ascii))) == (0, 1)


@pytest.mark.parametrize(
    ("email", "cause"),
    [
        ("renée@example.com", "only send email to addresses that use ASCII"),
        ("kit.o\u2019vale@example.com", "U+2019"),
        ("kit..vale@example.com", "two periods"),
        (".kit@example.com", "start with a period"),
        ("kit.@example.com", "period immediately before"),
        ("kit@example.1", "top-level domain"),
        ("kit@-example.com", "hyphen"),
    ],
)
def test_an_address_that_no_mail_can_reach_is_refused_with_the_cause(api, team, email, cause):
    api.post("/v1/auth/signup", {"email": email, "password": PASSWORD}).refused(400, "validation_error", cause)
    api.post("/v1/auth/password-reset", {"email": email}).refused(400, "validation_error", cause)
    team.owner.post("/v1/invites", {"email": email, "role": "member"}).refused(400, "validation_error", cause)


@pytest.mark.parametrize("domain", ["acme.test", "acme.local", "acme.invalid", "mail.localhost", "acme.example"])
def test_domains_for_testing_work(api, domain):
    person, _ = sign_up(api, email=f"o'{secrets.token_hex(6)}+tag@{domain}")
    log_in(api, person.email).ok()


@pytest.mark.parametrize(
    "pasted",
    ["\u200b{}".format, "\ufeff{}\u00a0".format, "\u202a{}\u202c".format, lambda e: unicodedata.normalize("NFD", e)],
)
def test_a_pasted_address_is_cleaned(api, pasted):
    email = both_spellings()[0]
    assert sign_up(api, email=pasted(email))[0].email == email
    log_in(api, pasted(email)).ok()
