import json

import pyotp
import pytest

from tenantry.table import dynamo
from tests.cli.importing import bcrypt_of, log_in, org, user
from tests.support import stage
from tests.support.world import PASSWORD

HASH, SECRET = bcrypt_of(PASSWORD), "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
OCTOCAT = json.dumps([{"issuer": "github", "subject": 7}])


def test_a_user_arrives_with_their_password_and_code_and_gets_no_mail(imports, own_stack, api, root, mailbox):
    spaced = "jbsw y3dp ehpk 3pxp jbsw y3dp ehpk 3pxp"
    row = user("ana", display_name="Ana", password_hash=HASH, totp_secret=spaced, created_at="2020-01-02 03:04:05+00")
    assert imports("users", row).totals == {"created": 1}
    stage.run_worker(own_stack)
    assert mailbox("ana@example.com") == []
    assert SECRET not in json.dumps(list(dynamo.scan()))

    log_in(api, "ana").refused(401, "second_factor_required")
    log_in(api, "ana", code=pyotp.TOTP(SECRET).now()).ok()
    (shown,) = root.every("/v1/operator/users", external_id="ana")
    assert (shown["display_name"], shown["created_at"]) == ("Ana", "2020-01-02T03:04:05.000Z")
    assert shown["email_verified"] is False


def test_a_second_run_updates_a_user_only_until_they_sign_in(imports, api):
    rows = [user("ana", password_hash=HASH, totp_secret=SECRET), user("ben", password_hash=HASH)]
    imports("users", *rows)
    assert imports("users", *rows).totals == {"unchanged": 2}
    log_in(api, "ben").ok()

    changed = imports("users", *(row | {"password_hash": bcrypt_of("new"), "totp_secret": ""} for row in rows))
    assert changed.totals == {"updated": 1, "unchanged": 1}
    assert "line 3: The user has already signed in" in changed.warnings
    outcomes = [log_in(api, name, password).outcome for name in ("ana", "ben") for password in ("new", PASSWORD)]
    assert outcomes == [(401, "second_factor_required"), (401, "unauthorized"), (401, "unauthorized"), 200]


def test_an_update_moves_the_email_and_never_lifts_a_suspension(imports, root):
    ana = imports("users", user("ana", email_verified=True, suspended=True)).id
    acme = imports("orgs", org("acme")).id
    assert imports("users", user("ana", email="new@example.com", suspended=False)).totals == {"updated": 1}
    shown = root.get(f"/v1/operator/users/{ana}").ok()
    assert (shown["email"], shown["email_verified"], shown["suspended"]) == ("new@example.com", False, True)
    assert [each["email"] for each in root.every(f"/v1/orgs/{acme}/members")] == ["new@example.com"]


def test_an_erased_user_is_not_brought_back_and_leaves_no_text(imports, own_stack, root):
    row = user("ana.lopez", display_name="Ana López")
    root.delete(f"/v1/operator/users/{imports('users', row).id}").ok(204)
    stage.run_worker(own_stack)
    assert "was deleted from this stage" in imports("users", row).warnings
    assert root.every("/v1/operator/users") == []
    assert "lopez" not in json.dumps(list(dynamo.scan()))


def test_each_bad_row_is_refused_without_showing_its_secret(imports, team):
    costly = HASH.replace("$04$", "$31$")
    faults = [
        ("email", user("taken", email=team.owner.email.upper())),
        ("email", user("again", email="good@example.com", identities='[{"issuer": "github", "subject": 8}]')),
        ("email", user("nameless", email="")),
        ("external_id", user("", email="x@example.com")),
        ("external_id", user("good", email="other@example.com")),
        ("external_id", user("12.0")),
        ("external_id", user("1.23457E+17")),
        ("password_hash", user("plain", password_hash="hunter2")),
        ("password_hash", user("costly", password_hash=costly)),
        ("totp_secret", user("encrypted", totp_secret="0189abcdef" * 4)),
        ("identities", user("twin", identities=OCTOCAT)),
        ("identities.0", user("vague", identities='[{"issuer": "github"}]')),
    ]
    rows = [user("good", identities=OCTOCAT, email_verified=True), *(row for _, row in faults)]
    dry, real = imports("users", *rows, flags=["--dry-run"]), imports("users", *rows)
    assert real.totals == {"created": 1, "refused": len(faults)}
    assert [row["message"].split(":")[0] for row in real.rows[1:]] == [column for column, _ in faults]
    assert [secret for secret in ("hunter2", costly, "0189abcdef") if secret in real.warnings] == []
    assert dry.warnings == real.warnings


@pytest.mark.parametrize("verified", [True, False])
def test_an_identity_leads_to_its_user(imports, github, api, verified):
    ana = imports("users", user("ana", identities=OCTOCAT, email_verified=verified, password_hash="!unusable")).id
    assert api.using(github.token(user_id=7)).get("/v1/whoami").ok()["user"]["id"] == ana


def test_an_identity_and_an_unverified_email_never_lead_to_the_same_user(imports, github, api, mailbox):
    squatter = imports("users", user("ana", identities=OCTOCAT, password_hash=HASH))
    assert "identities were left out" in squatter.warnings
    assert api.using(github.token(user_id=7)).get("/v1/whoami").ok()["user"]["id"] != squatter.id

    imports("users", user("ben", identities=OCTOCAT.replace("7", "8")))
    api.post("/v1/auth/password-reset", {"email": "ben@example.com"}).ok(202)
    assert mailbox("ben@example.com") == []


def test_an_issuer_that_the_stage_does_not_have_is_pointed_out(imports):
    identities = json.dumps([{"issuer": "gogle", "subject": "1"}])
    assert "not one of this stage's sign-in providers" in imports("users", user("ana", identities=identities)).warnings
