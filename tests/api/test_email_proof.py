"""Proving an address, changing it, and taking it back from someone who signed up under it."""

import pytest

from tests.support.providers import OidcProvider
from tests.support.world import PASSWORD, new_email, new_team, sign_up

PROVE, CONFIRM = "/v1/auth/verify-email", "/v1/auth/password-reset/confirm"


@pytest.fixture
def prove(mailbox):
    return lambda person, email=None: person.post(PROVE, {"token": mailbox(email or person.email, "Verify")[-1].token})


@pytest.fixture
def reset(api, mailbox):
    def ask(email):
        api.post("/v1/auth/password-reset", {"email": email}).ok(202)
        token = mailbox(email, "Reset")[-1].token
        return lambda **more: api.post(CONFIRM, {"token": token, "password": "a newer password", **more})

    return ask


def me(person):
    return person.get("/v1/whoami").ok()["user"]


def log_in(api, email, password=PASSWORD):
    return api.post("/v1/auth/login", {"email": email, "password": password})


def change_email(person, email):
    return person.post("/v1/me/email", {"email": email, "password": PASSWORD})


def test_the_link_counts_once_and_only_from_its_own_user(api, prove, team):
    squatter = sign_up(api)[0]
    prove(api, squatter.email).refused(401, "unauthorized")
    prove(team.owner, squatter.email).refused(400, "validation_error", "token")
    assert not me(squatter)["email_verified"]
    assert [prove(squatter).status for _ in range(2)] == [204, 400]
    assert me(squatter)["email_verified"]


def test_a_link_expires_and_more_are_mailed_up_to_a_cap(api, prove, mailbox, clock):
    email = sign_up(api)[0].email
    clock.forward(days=1)
    clock.to_next_hour()
    person = api.using(log_in(api, email).ok()["token"])
    prove(person, email).refused(400, "validation_error")
    assert [person.post(f"{PROVE}/resend").status for _ in range(6)] == [202] * 5 + [429]
    prove(person, email).ok(204)
    person.post(f"{PROVE}/resend").ok(202)
    assert len(mailbox(email)) == 6


def test_a_mailed_reset_the_operator_and_a_provider_prove_an_address_and_an_invite_does_not(
    api, root, team, reset, configure
):
    invited = team.join("member")
    assert not me(invited)["email_verified"]
    reset(invited.email)().ok(204)
    assert log_in(api, invited.email, "a newer password").ok()["user"]["email_verified"]
    assert root.post("/v1/operator/users", {"email": new_email()}).ok(201)["email_verified"]
    with OidcProvider() as provider:
        configure(OidcIssuer=provider.issuer, OidcAudience=provider.AUDIENCE)
        people = (api.using(provider.token(email=new_email(), email_verified=each)) for each in (True, False))
        assert [me(person)["email_verified"] for person in people] == [True, False]


def test_where_proof_is_required_the_unproven_can_only_rotate_and_revoke(api, prove, configure):
    team, inviter = new_team(api), new_team(api)
    owner, spare, token = team.owner, team.key(), inviter.invite(team.owner.email, "member")["token"]
    configure(EmailProof="required")
    assert sign_up(api)[1]["api_key"] is None
    requests = [
        ("/v1/api-keys", {"name": "New"}),
        (f"/{team.slug}/default/tokens", {"name": "New"}),
        (f"/platform/v1/projects/{team.default}/keys/rotate", None),
        ("/v1/invites", {"email": new_email(), "role": "member"}),
        ("/v1/invites/accept", {"token": token}),
        ("/api/admin/projects", {"name": "New", "slug": "new"}),
        ("/v1/orgs", {"name": "New"}),
    ]
    assert {owner.post(*each).outcome for each in requests} == {(403, "email_unproven")}
    team.rotate(spare)
    owner.delete(f"/v1/api-keys/{spare.id}").ok()
    prove(owner).ok(204)
    assert {owner.post(*each).status for each in requests} == {200, 201}


def test_where_proof_is_required_an_invited_user_joins_after_it(api, prove, team, configure):
    invite = team.invite(new_email(), "admin")
    configure(EmailProof="required")
    person, account = sign_up(api, email=invite["email"], invite_token=invite["token"])
    assert (account["org"]["role"], person.every("/v1/orgs")) == (None, [])
    prove(person).ok(204)
    assert [(org["id"], org["role"]) for org in person.every("/v1/orgs")] == [(team.id, "admin")]


def test_a_change_completes_with_the_proof_tells_the_old_address_and_leaves_its_links_and_invites(
    api, team, prove, reset, mailbox
):
    person, new = team.join("member"), new_email()
    old_reset, old_invite = reset(person.email), new_team(api).invite(person.email, "member")["token"]
    person.post("/v1/me/email", {"email": new, "password": "wrong"}).refused(403, "forbidden", "password")
    change_email(person, team.owner.email).refused(409, "email_taken")
    change_email(person, new).ok(202)
    assert (me(person)["email"], me(person)["pending_email"]) == (person.email, new)

    prove(person, new).ok(204)
    assert [log_in(api, each).status for each in (person.email, new)] == [401, 200]
    assert new in mailbox(person.email, "was changed")[0].text
    assert team.owner.every(f"/v1/orgs/{team.id}/members")[-1]["email"] == new
    old_reset().refused(400, "validation_error", "token")
    person.post("/v1/invites/accept", {"token": old_invite}).refused(403, "invite_email_mismatch")
    sign_up(api, email=person.email)


@pytest.mark.parametrize("cancelled_by", ["a reset", "a new password", "a later change"])
def test_a_pending_change_is_cancelled(api, team, prove, reset, cancelled_by):
    person, new, password = team.owner, new_email(), "a newer password"
    change_email(person, new).ok(202)
    if cancelled_by == "a reset":
        reset(person.email)().ok(204)
    elif cancelled_by == "a new password":
        person.post("/v1/me/password", {"current_password": PASSWORD, "password": password}).ok()
    else:
        change_email(person, new_email()).ok(202)
        password = PASSWORD
    prove(api.using(log_in(api, person.email, password).ok()["token"]), new).refused(400, "validation_error")


def test_with_no_mail_an_address_cannot_be_changed_and_it_says_so(team, configure):
    configure(MailFrom="")
    change_email(team.owner, new_email()).refused(409, "mail_off")


@pytest.mark.parametrize("signup", ["open", "invite"])
def test_starting_fresh_leaves_the_first_claimant_nothing_of_the_new_user(
    api, mailbox, prove, reset, configure, signup
):
    squatter, way_out = new_team(api), new_email()
    email, invite = squatter.owner.email, squatter.invite(new_email(), "admin")
    change_email(squatter.owner, way_out).ok(202)
    earlier, confirm = reset(email), reset(email)
    configure(Signup=signup)
    confirm(start_fresh=True).ok(204)

    session = log_in(api, email, "a newer password").ok()
    person = api.using(session["token"])
    assert (session["user"]["id"] != squatter.owner.id, session["user"]["email_verified"]) == (True, True)
    orgs = person.every("/v1/orgs")
    assert [org["id"] != squatter.id for org in orgs] == ([True] if signup == "open" else [])
    assert [squatter.owner.get("/v1/whoami").status, log_in(api, email).status, earlier().status] == [401, 401, 400]
    assert [prove(person, each).status for each in (email, way_out)] == [400, 400]
    invited = sign_up(api, email=invite["email"], invite_token=invite["token"])[0]
    for holder in (squatter.first_key, invited):
        assert {holder.get(f"/v1/orgs/{org['id']}/members").status for org in orgs} <= {404}
    assert email not in invited.get(f"/v1/orgs/{squatter.id}/members").body.decode()


def test_without_it_an_honest_users_keys_keep_working_and_a_proven_account_cannot_be_left(api, team, reset):
    reset(team.owner.email)().ok(204)
    team.first_key.verify().ok()
    confirm = reset(team.owner.email)
    confirm(start_fresh=True).refused(409, "cannot_start_fresh")
    confirm().ok(204)
    assert log_in(api, team.owner.email, "a newer password").ok()["user"]["id"] == team.owner.id


@pytest.mark.parametrize("removed_from", ["the org", "the project"])
def test_a_removal_ends_an_invite_to_an_address_that_the_person_had_left_meanwhile(team, prove, removed_from):
    project = team.default if removed_from == "the project" else None
    person, away = team.join("member"), new_email()
    token = team.invite(person.email, "admin", project)["token"]
    change_email(person, away).ok(202)
    prove(person, away).ok(204)
    scope = f"/platform/v1/projects/{project}" if project else f"/v1/orgs/{team.id}"
    team.owner.delete(f"{scope}/members/{person.id}").ok()
    change_email(person, person.email).ok(202)
    prove(person).ok(204)
    person.post("/v1/invites/accept", {"token": token}).refused(404, "invite_not_found")
    team.let_in(person, "admin", project)


def test_the_first_claimant_cannot_spoil_the_links_that_start_fresh(api, team, reset):
    confirm = reset(team.owner.email)
    team.owner.post("/v1/me/password", {"current_password": PASSWORD, "password": "held on to"}).ok()
    confirm().refused(400, "validation_error", "token")
    confirm(start_fresh=True).ok(204)
    assert log_in(api, team.owner.email, "a newer password").ok()["user"]["id"] != team.owner.id
    confirm(start_fresh=True).refused(400, "validation_error", "token")


def test_an_org_cannot_be_handed_to_an_account_that_was_left_behind(team, reset):
    person = team.join("admin")
    reset(person.email)(start_fresh=True).ok(204)
    team.owner.post(f"/v1/orgs/{team.id}/transfer", {"user_id": person.id}).refused(404, "member_not_in_org", "sign in")


def test_giving_ones_own_address_takes_back_a_mistyped_change(team, prove):
    person, typo = team.owner, new_email()
    change_email(person, typo).ok(202)
    assert "cancelled" in change_email(person, person.email).ok(202)["message"]
    assert (me(person)["pending_email"], prove(person, typo).status) == (None, 400)
    change_email(person, person.email).refused(400, "validation_error", "already")
