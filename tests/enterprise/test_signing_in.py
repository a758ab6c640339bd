"""Whose account an SSO sign-in is, whether they join, and how far it reaches."""

import pytest

from tests.dashboard.test_providers import (
    is_signed_in,
    provider,  # noqa: F401 - a fixture
)
from tests.dashboard.visitor import Visitor
from tests.support import stage
from tests.support.enterprise import START, Company, person_in
from tests.support.oauth import answer_in, new_app
from tests.support.saml import request_in
from tests.support.world import PASSWORD, add_second_factor, new_email, new_root_key, new_team, prove_email, sign_up

LINK = "/dashboard/login/sso/link"


def test_a_newcomer_joins_with_the_default_role_and_has_no_org_of_their_own(api, company, configure):
    configure(Signup="invite")
    company.owner.patch(company.sso, {"default_role": "guest"}).ok()
    visitor, email = Visitor(api), company.email()
    assert START in visitor.get("/dashboard/login").links
    assert visitor.get(f"{START}?email={new_email()}").status == 404
    person = person_in(company.answer(visitor, company.leave(visitor, email=email.upper()), email))
    assert [(each["id"], each["role"]) for each in person.every("/v1/orgs")] == [(company.team.id, "guest")]


def test_an_identity_provider_signs_in_nobody_outside_its_verified_domains(api, company, mailbox):
    company.owner.post(f"{company.org}/domains", {"domain": "claimed.example"}).ok(201)
    for email in (company.owner.email, "ana@claimed.example", f"ana@eu.{company.domain}"):
        page = company.arrive(email)
        assert (page.status, is_signed_in(page.visitor)) == (401, False)
    member, moved = company.invited(), new_email()
    company.arrive(member.email, subject="s").submit("login", password=PASSWORD)
    member.post("/v1/me/email", {"email": moved, "password": PASSWORD}).ok(202)
    member.post("/v1/auth/verify-email", {"token": mailbox(moved)[0].token}).ok(204)
    assert company.arrive(member.email, subject="s").status == 401


def test_a_member_with_a_password_signs_in_once_to_link_and_keeps_their_role(api, company):
    member = company.invited("admin")
    asked = company.arrive(member.email, Visitor(api).holding(member))
    assert (asked.url, asked.offers) == (LINK, {"login"})
    assert asked.submit("login", password="wrong").status == 401
    stranger = company.invited()
    asked.visitor.get(f"/dashboard/login?next={LINK}").submit("login", email=stranger.email, password=PASSWORD)
    assert [len(each.every("/v1/me/logins")) for each in (member, stranger)] == [1, 1]
    linked = person_in(asked.visitor.get(LINK).submit("login", password=PASSWORD))
    assert linked.id == company.signed_in(member.email).id == member.id
    assert (company.roles()[member.id], linked.get("/v1/me/export").status) == ("admin", 200)


def test_sso_does_not_get_past_two_factor_authentication(company):
    member = company.invited()
    codes = add_second_factor(member)[1]
    halfway = company.arrive(member.email).submit("login", password=PASSWORD)
    assert (halfway.visitor.get(LINK).url, len(member.every("/v1/me/logins"))) == (LINK, 1)
    assert person_in(halfway.submit("code", code=codes[0])).id == member.id
    again = company.arrive(member.email)
    assert not is_signed_in(again.visitor)
    assert person_in(again.submit("code", code=codes[1])).id == member.id


def test_a_user_with_no_login_is_linked_at_once_but_not_to_a_second_subject(company, root):
    user = root.post("/v1/operator/users", {"email": company.email()}).ok(201)
    assert company.signed_in(user["email"], subject="first").id == user["id"]
    page = company.arrive(user["email"], subject="second")
    assert (page.url, page.offers) == (LINK, set())


def test_a_stage_providers_email_does_not_open_an_account_that_has_only_sso(api, company, github):
    email = company.email()
    person = company.signed_in(email)
    outside = api.using(github.token(emails=[{"email": email, "verified": True}]))
    assert outside.get("/v1/whoami").ok()["user"]["id"] != person.id


def test_an_unverified_holder_of_the_address_can_be_signed_in_to_or_replaced(api, company):
    mine, squatter = (sign_up(api, email=company.email())[0] for _ in range(2))
    linked = person_in(company.arrive(mine.email).submit("login", password=PASSWORD))
    assert (linked.id, linked.get("/v1/whoami").ok()["user"]["email_verified"]) == (mine.id, True)
    fresh = person_in(company.arrive(squatter.email).submit("start-fresh", confirm="start fresh"))
    assert (fresh.id != squatter.id, squatter.get("/v1/whoami").status, len(fresh.every("/v1/orgs"))) == (True, 401, 1)


def test_a_pending_invite_outranks_the_default_role_and_is_the_only_way_without_auto_join(company, root):
    company.owner.patch(company.sso, {"auto_join": False}).ok()
    admin, guest, uninvited = company.email(), company.email(), company.email()
    company.team.invite(admin, "admin"), company.team.invite(guest, "viewer", company.team.default)
    joined = [company.signed_in(each).id for each in (admin, guest)]
    assert ([company.roles()[each] for each in joined], company.owner.every("/v1/invites")) == (["admin", "guest"], [])
    assert "by invite only" in company.arrive(uninvited).text
    assert root.every("/v1/operator/users", email=uninvited) == []


def test_nobody_joins_beyond_the_plans_seats(company, root):
    root.set(company.team, limits={"members": 2})
    assert [company.arrive(company.email()).status for _ in range(2)] == [200, 401]


def test_someone_whom_an_admin_removed_stays_out_until_invited_even_with_a_new_account(own_stack, company, root, clock):
    email = company.email()
    person = company.signed_in(email, subject="s")
    company.team.remove(person)
    assert "was removed" in company.arrive(email, subject="s").text
    root.delete(f"/v1/operator/users/{person.id}")
    stage.run_worker(own_stack)
    clock.forward(days=400)
    assert [company.arrive(*each[:1], subject=each[1]).status for each in ((email, "t"), (company.email(), "s"))] == [
        401
    ] * 2
    owner = company.api.post("/v1/auth/login", {"email": company.owner.email, "password": PASSWORD}).ok()
    company.team.invite(email, "member", by=company.api.using(owner["token"]))
    back = company.signed_in(email, subject="s")
    back.delete(f"{company.org}/members/{back.id}").ok()
    assert company.signed_in(email, subject="s").get(company.org).status == 200  # leaving is no removal


@pytest.fixture
def in_two_orgs(api, company):
    """Someone with an org of their own and a password, as signed in through the company's SSO alone."""
    own = new_team(api, email=company.email())
    prove_email(own.owner)
    company.arrive(own.owner.email).submit("login", password=PASSWORD)
    return own, company.arrive(own.owner.email)


def test_an_sso_sign_in_and_its_grants_reach_only_that_org(api, company, in_two_orgs):
    own, page = in_two_orgs
    app, session = new_app(api), person_in(page)
    theirs = app.tokens(own.owner)
    for caller in (session, app.acting_for(session)):
        assert [each["id"] for each in caller.every("/v1/orgs")] == [company.team.id]
        assert caller.get("/v1/verify/caller").ok()["org_id"] == company.team.id
        caller.get(f"/v1/projects/{own.default}").refused(403, "login_required")
        caller.delete(f"/v1/orgs/{own.id}/members/{session.id}").refused(403, "login_required")
    assert (len(session.every("/v1/me/grants")), len(own.owner.every("/v1/me/grants"))) == (1, 2)
    session.delete(f"/v1/me/grants/{own.owner.every('/v1/me/grants')[1]['id']}").refused(404, "grant_not_found")
    app.refresh(theirs).ok()
    invite = new_team(api).invite(own.owner.email, "member")
    session.post("/v1/invites/accept", {"token": invite["token"]}).refused(403, "login_required")


def test_the_dashboard_asks_for_another_login_and_then_reaches_both(company, in_two_orgs):
    own, page = in_two_orgs
    assert (
        page.visitor.get("/dashboard/account").submit("name", display_name="New").url.startswith("/dashboard/step-up")
    )
    asked = page.visitor.get(f"/dashboard/orgs/{own.id}/members")
    (link,) = (each for each in asked.links if each.startswith("/dashboard/login"))
    back = page.visitor.get(link).submit("login", password=PASSWORD)
    assert (back.url, len(person_in(back).every("/v1/orgs"))) == (f"/dashboard/orgs/{own.id}/members", 2)


def test_someone_with_only_sso_gets_a_password_by_mail(api, company, mailbox):
    person = company.signed_in(email := company.email())
    person.post("/v1/me/password", {"password": PASSWORD}).refused(403, "login_required")
    api.post("/v1/auth/password-reset", {"email": email}).ok(202)
    api.post("/v1/auth/password-reset/confirm", {"token": mailbox(email)[0].token, "password": PASSWORD}).ok(204)
    assert api.post("/v1/auth/login", {"email": email, "password": PASSWORD}).ok()["user"]["id"] == person.id
    assert company.signed_in(email).id == person.id


def test_an_apps_login_hint_goes_straight_to_the_identity_provider_and_back(api, company):
    app, email, visitor = new_app(api), company.email(), Visitor(api)
    page = company.answer(visitor, visitor.get(app.url(login_hint=email)).leaves_for, email)
    acting = api.using(app.redeem(answer_in(page.leaves_for)["code"]).ok()["access_token"])
    assert acting.get("/v1/whoami").ok()["organization"]["id"] == company.team.id


def test_two_orgs_with_one_identity_provider_stay_apart(api, company):
    other = Company(new_team(api), connected=False)
    other.idp = company.idp
    other.connect(), other.test()
    assert company.signed_in(subject="same").id != other.signed_in(subject="same").id


def test_signing_out_everywhere_on_an_idps_word_ends_only_what_came_through_it(company):
    person = company.invited()
    company.arrive(person.email).submit("login", password=PASSWORD)
    first, second = (company.signed_in(person.email) for _ in range(2))
    first.post("/v1/auth/logout").ok(204)
    assert [each.get("/v1/whoami").status for each in (first, second, person)] == [401, 401, 200]
    assert company.signed_in(person.email).id == person.id


def test_without_passwords_the_stages_provider_is_the_way_to_a_login_of_ones_own(api, company, provider, configure):  # noqa: F811
    person = company.signed_in(email := company.email())
    configure(PasswordSignIn="off")
    bearer = api.using(provider.token(sub=email, email=email, email_verified=True))
    assert bearer.get("/v1/whoami").ok()["user"]["id"] == person.id


def test_a_removal_counts_for_an_account_that_had_left_earlier(company, clock, mailbox):
    earlier = company.invited()
    earlier.delete(f"{company.org}/members/{earlier.id}").ok()
    clock.forward(seconds=1)
    removed = company.signed_in(email := company.email())
    company.team.remove(removed)
    new_root_key(company.api).delete(f"/v1/operator/users/{removed.id}").ok(204)
    earlier.post("/v1/me/email", {"email": email, "password": PASSWORD}).ok(202)
    earlier.post("/v1/auth/verify-email", {"token": mailbox(email)[-1].token}).ok(204)
    assert "was removed" in company.arrive(email).submit("login", password=PASSWORD).text


@pytest.mark.parametrize(("asked", "forced"), [({}, False), ({"max_age": 0}, True), ({"prompt": "login"}, True)])
def test_an_apps_demand_for_a_fresh_sign_in_reaches_the_idp(api, company, asked, forced):
    visitor = Visitor(api)
    visitor.get(new_app(api).url(**asked))
    assert (request_in(company.leave(visitor))[0].get("ForceAuthn") == "true") is forced
