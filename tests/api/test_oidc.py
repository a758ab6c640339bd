import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.providers import OidcProvider
from tests.support.world import new_email


@pytest.fixture
def provider(configure):
    with OidcProvider() as provider:
        configure(OidcIssuer=provider.issuer, OidcAudience=f"another-app, {provider.AUDIENCE}")
        yield provider


def whoami(api, token):
    return api.using(token).get("/v1/whoami")


def test_first_use_signs_up_and_the_token_works_on_every_surface(api, provider):
    person = api.using(provider.token(sub="ana", name="Ana"))
    me = person.get("/v1/whoami").ok()

    assert (me["user"]["display_name"], me["organization"]["role"]) == ("Ana", "owner")
    assert whoami(api, provider.token(sub="ana")).ok() == me
    person.get("/api/admin/projects").ok()
    person.get(f"/platform/v1/projects/{me['project']['id']}/members").ok()
    person.get(f"/{me['organization']['slug']}/default/tokens").ok()
    assert not any(person.credential in request for request in provider.received)


@pytest.mark.parametrize(
    "claims",
    [
        {"aud": "someone-else"},
        {"aud": None},
        {"aud": None, "client_id": OidcProvider.AUDIENCE},
        {"iss": "https://other.example.com/"},
        {"exp": time.time() - 120},
        {"exp": None},
        {"nbf": time.time() + 86_400},
        {"sub": None},
        {"sub": ""},
        {"key": ec.generate_private_key(ec.SECP256R1())},
    ],
    ids=lambda claims: "-".join(claims),
)
def test_a_wrong_token_is_refused(api, provider, claims):
    whoami(api, provider.token(**claims)).refused(401, "unauthorized")


@pytest.mark.parametrize(("key", "algorithm"), [(None, "none"), ("x" * 64, "HS256"), ("x" * 64, "HS512")])
def test_a_token_cannot_choose_a_weaker_algorithm(api, provider, key, algorithm):
    claims = jwt.decode(provider.token(), options={"verify_signature": False})
    whoami(api, jwt.encode(claims, key, algorithm, {"kid": provider.key_id})).refused(401, "unauthorized")


def test_the_audience_as_keycloak_and_cognito_spell_it(api, provider):
    whoami(api, provider.token(aud=["account", provider.AUDIENCE])).ok()
    whoami(api, provider.token(aud=None, token_use="access", client_id=provider.AUDIENCE)).ok()


def test_a_rotated_signing_key_works_at_once_and_the_old_one_stops(api, provider):
    old = provider.token()
    whoami(api, old).ok()
    provider.rotate_key("RS256")
    whoami(api, provider.token()).ok()
    whoami(api, old).refused(401, "unauthorized")

    asked = len(provider.received)
    whoami(api, old).refused(401, "unauthorized")
    assert len(provider.received) == asked  # unknown key ids cannot make Tenantry hammer the provider


@pytest.mark.parametrize(
    "outage", [(500, {}, {}), (200, b"<html>", {}), (200, [], {}), (302, {}, {"location": "/"}), None]
)
def test_a_provider_that_is_down_is_a_503(api, team, provider, outage):
    provider.outage = outage
    if outage is None:
        provider.stop()
    answer = whoami(api, provider.token())
    answer.refused(503, "unavailable")
    assert answer.headers["retry-after"]
    team.owner.get("/v1/whoami").ok()


def test_an_identity_is_never_joined_to_a_user_by_email(api, team, provider):
    twin = api.using(provider.token(email=team.owner.email, email_verified=True))
    assert twin.get("/v1/whoami").ok()["user"]["id"] != team.owner.id
    twin.get(f"/v1/projects/{team.default}").refused(404, "not_found")


@pytest.mark.parametrize(
    ("verified", "status"), [(True, 200), ("true", 200), (False, 403), ("false", 403), (None, 403)]
)
def test_an_email_counts_for_an_invite_only_if_verified(api, team, provider, verified, status):
    invite = team.invite(new_email(), "member")
    person = api.using(provider.token(email=invite["email"].upper(), email_verified=verified))
    assert person.post("/v1/invites/accept", {"token": invite["token"]}).status == status


def test_on_an_invite_only_stage_an_identity_can_only_accept(api, team, provider, configure):
    configure(Signup="invite")
    invite = team.invite(new_email(), "member")
    person = api.using(provider.token(email=invite["email"], email_verified=True))
    person.get("/v1/projects").refused(400, "no_active_org")
    person.post("/v1/orgs", {"name": "Mine"}).refused(403, "signup_closed")
    person.post("/v1/invites/accept", {"token": invite["token"]}).ok()
    assert [org["id"] for org in person.every("/v1/orgs")] == [team.id]


def test_a_removal_ends_the_invites_to_an_email_that_changed_since_joining(api, team, provider):
    first, spare = (team.invite(new_email(), "member") for _ in range(2))
    before, after = (
        api.using(provider.token(sub="a", email=each["email"], email_verified=True)) for each in (first, spare)
    )
    before.post("/v1/invites/accept", {"token": first["token"]}).ok()
    user = after.get("/v1/whoami").ok()["user"]
    assert user["email"] == team.owner.every(f"/v1/orgs/{team.id}/members")[-1]["email"] == spare["email"]

    team.owner.delete(f"/v1/orgs/{team.id}/members/{user['id']}").ok()
    after.post("/v1/invites/accept", {"token": spare["token"]}).refused(404, "invite_not_found")


def test_a_used_invite_is_nothing_to_another_user_with_that_email(api, team, provider):
    invite = team.invite(new_email(), "member")
    first, second = (api.using(provider.token(email=invite["email"], email_verified=True)) for _ in range(2))
    first.post("/v1/invites/accept", {"token": invite["token"]}).ok()
    second.post("/v1/invites/accept", {"token": invite["token"]}).refused(404, "invite_not_found")


@pytest.mark.parametrize(("claim", "status"), [(True, 200), ("1", 200), (False, 403), ("0", 403)])
def test_entra_vouches_for_an_email_in_its_own_claim(api, team, provider, claim, status):
    invite = team.invite(new_email(), "member")
    person = api.using(provider.token(email=invite["email"], xms_edov=claim))
    assert person.post("/v1/invites/accept", {"token": invite["token"]}).status == status


def test_a_token_without_an_email_is_completed_from_userinfo_when_accepting(api, team, provider):
    invite, person = team.invite(new_email(), "member"), api.using(provider.token(sub="bo"))

    def accept():
        return person.post("/v1/invites/accept", {"token": invite["token"]})

    accept().refused(403, "invite_email_mismatch", "did not share a verified email")
    provider.userinfo = {"sub": "someone else", "email": invite["email"], "email_verified": True}
    accept().refused(403, "invite_email_mismatch", "did not share a verified email")
    provider.userinfo["sub"] = "bo"
    assert accept().ok()["role"] == "member"
    assert team.owner.every(f"/v1/orgs/{team.id}/members")[-1]["email"] == invite["email"]


def test_a_person_with_no_org_on_an_invite_only_stage_is_told_to_accept_an_invite(api, provider, configure):
    configure(Signup="invite")
    refusal = (
        api.using(provider.token())
        .get("/v1/projects")
        .refused(400, "no_active_org", "do not belong to any organization")
    )
    assert "Create" not in refusal["message"]


def test_where_proof_is_required_userinfo_gives_it_for_a_token_without_an_email(api, provider, configure):
    configure(EmailProof="required")
    person = api.using(provider.token(sub="cy"))
    person.post("/v1/api-keys", {"name": "Key"}).refused(403, "email_unproven", "provider")
    provider.userinfo = {"sub": "cy", "email": new_email(), "email_verified": True}
    person.post("/v1/api-keys", {"name": "Key"}).ok(201)
