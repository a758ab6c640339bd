import pyotp
import pytest

from tests.dashboard.visitor import Visitor
from tests.support.world import PASSWORD, new_email

ACCOUNT = "/dashboard/account"


def link_in(mail):
    return f"/dashboard/verify-email?token={mail.token}"


def signing_in(api, email, password=PASSWORD):
    return Visitor(api).get("/dashboard/members").submit("login", email=email, password=password)


def test_a_new_name_shows_in_the_member_list(owner):
    owner.get(ACCOUNT).submit("name", display_name="Ana Ruiz")
    assert "Ana Ruiz You" in owner.get("/dashboard/members").text


def test_a_new_password_keeps_this_browser_signed_in_and_no_other(api, team, owner):
    other, page = Visitor(api).signed_in(team.owner), owner.get(ACCOUNT)
    assert page.submit("password", current_password="wrong", password="another one").invalid == ["current_password"]
    assert page.submit("password", current_password=PASSWORD, password="another one").url == ACCOUNT
    assert other.get(ACCOUNT).url.startswith("/dashboard/login")


def test_signing_out_ends_one_sign_in_and_the_account_page_ends_all(api, team, owner):
    second, third = (Visitor(api).signed_in(team.owner) for _ in range(2))
    owner.get(ACCOUNT).submit("logout")
    assert third.get(ACCOUNT).url == ACCOUNT
    second.get(ACCOUNT).submit("logout-all")
    assert "You were signed out" in third.get(ACCOUNT).text


def test_an_email_changes_by_a_post_from_its_link_after_signing_in(api, team, owner, mailbox):
    email = new_email()
    assert f"To change to {email}" in owner.get(ACCOUNT).submit("email", email=email, password=PASSWORD).text
    login = Visitor(api).get(link_in(mailbox(email)[0]))
    assert "Sign in to verify your email" in login.text
    landing = login.submit("login", email=team.owner.email, password=PASSWORD)
    assert signing_in(api, email).status == 401
    assert f"{email} Verified" in landing.submit("confirm").text
    assert signing_in(api, email).status == 200


def test_taking_back_a_change_of_email_promises_no_link(team, owner):
    page = owner.get(ACCOUNT).submit("email", email=new_email(), password=PASSWORD)
    assert "Email change cancelled" in page.submit("email", email=team.owner.email, password=PASSWORD).text


def test_someone_elses_link_confirms_nothing(team, owner, mailbox):
    stranger = team.join("member")
    page = owner.get(link_in(mailbox(stranger.email)[-1])).submit("confirm")
    assert ("This link does not work" in page.text, page.offers) == (True, {"resend"})
    assert "Not verified" in owner.get(ACCOUNT).text


def test_where_proof_is_required_sign_up_leads_to_it_and_then_to_a_key(api, configure, mailbox):
    configure(EmailProof="required")
    visitor, email = Visitor(api), new_email()
    waiting = visitor.get("/dashboard/signup").submit("signup", email=email, password=PASSWORD)
    assert f"Open the link that we sent to {email}" in waiting.text
    keys = visitor.get("/dashboard/api-keys")
    assert ("Your email is not verified" in keys.text, keys.submit("mint", name="Early").status) == (True, 403)

    waiting.submit("resend")
    assert "not verified" not in visitor.get(link_in(mailbox(email)[1])).submit("confirm").text
    assert keys.submit("mint", name="Now").secret


def test_where_proof_is_required_an_invitee_joins_after_it(api, team, configure, mailbox):
    visitor, email = Visitor(api), new_email()
    invite = team.invite(email, "member")
    configure(EmailProof="required")
    visitor.get(f"/dashboard/invite?token={invite['token']}").submit("signup", password=PASSWORD)
    assert visitor.get("/dashboard").url == "/dashboard/verify-email"
    assert f"/dashboard/orgs/{team.id}/members" in visitor.get(link_in(mailbox(email)[-1])).submit("confirm").links


@pytest.fixture
def factor(configure, owner):
    """The owner's app, and their recovery codes."""
    configure(MailFrom="")  # so that no proof of email comes first
    setup = owner.get(ACCOUNT).submit("factor-on", password=PASSWORD)
    again = setup.submit("confirm", code="1")
    assert (again.invalid, again.secret) == (["code"], setup.secret)
    assert not owner.get(setup.url).secret
    app = pyotp.TOTP(setup.secret)
    return app, again.submit("confirm", code=app.now()).secret.split()


def test_with_a_second_factor_signing_in_takes_a_code(api, team, factor, clock):
    app, recovery_codes = factor
    step = signing_in(api, team.owner.email)
    assert (step.offers, PASSWORD in step.answer.body.decode()) == ({"code"}, False)
    step = step.submit("code", code="1")
    assert (step.invalid, step.visitor.get(ACCOUNT).offers) == (["code"], {"login"})
    clock.forward(seconds=30)
    assert step.submit("code", code=app.now()).url == "/dashboard/members"

    uses = [signing_in(api, team.owner.email).submit("code", code=recovery_codes[0]).status for _ in range(2)]
    assert (len(recovery_codes), uses) == (10, [200, 401])


def test_a_code_step_that_took_too_long_starts_again(api, team, factor, clock):
    step = signing_in(api, team.owner.email)
    clock.forward(minutes=11)
    late = step.submit("code", code=factor[1][0])
    assert ("timed out" in late.text, late.offers) == (True, {"login"})


def test_a_code_step_ends_with_the_password_that_began_it(api, team, owner, factor):
    step = signing_in(api, team.owner.email)
    owner.get(ACCOUNT).submit("password", current_password=PASSWORD, password="another one")
    assert step.submit("code", code=factor[1][0]).offers == {"login"}


def test_a_code_alone_signs_nobody_in(api, team, factor):
    step = signing_in(api, team.owner.email)
    user_id, _, signature = step.form("code")["ticket"].split()
    for ticket in ("", user_id, f"{user_id} 2999-01-01T00:00:00.000Z {signature}"):
        assert step.submit("code", ticket=ticket, code=factor[1][0]).offers == {"login"}


def test_a_second_factor_is_turned_off_with_the_password_and_a_code(api, team, owner, factor):
    page = owner.get(ACCOUNT)
    assert page.submit("factor-off", password=PASSWORD, code="1").invalid == ["code"]
    page.submit("factor-off", password=PASSWORD, code=factor[1][0])
    assert signing_in(api, team.owner.email).url == "/dashboard/members"


def test_an_account_that_owns_nothing_is_deleted_even_from_no_org(api, team, owner):
    assert "delete" not in owner.get(ACCOUNT).offers
    member = team.join("member")
    visitor = Visitor(api).signed_in(member)
    team.remove(member)
    assert visitor.get(ACCOUNT).submit("delete", confirm="yes").invalid == ["confirm"]
    assert "Your account has been deleted" in visitor.get(ACCOUNT).submit("delete", confirm="delete my account").text
    assert signing_in(api, member.email).status == 401


def test_starting_fresh_names_what_is_left_behind_and_must_be_typed(api, team, mailbox):
    def reset_page():
        api.post("/v1/auth/password-reset", {"email": team.owner.email}).ok(202)
        return Visitor(api).get(f"/dashboard/reset-password?token={mailbox(team.owner.email)[-1].token}")

    team.owner.patch(f"/v1/orgs/{team.id}", {"name": "Squatters Ltd"}).ok()
    page = reset_page()
    assert (page.form("reset")["account"], "no access to: Squatters Ltd" in page.text) == ("mine", True)
    assert page.submit("reset", password=PASSWORD, account="not mine").invalid == ["confirm"]
    page.submit("reset", password=PASSWORD, account="not mine", confirm="start fresh")
    assert "Squatters Ltd" not in signing_in(api, team.owner.email).text
    assert "account" not in reset_page().form("reset")  # that reset proved the address


def test_signing_in_with_the_last_recovery_codes_says_so_and_new_ones_can_be_made(api, team, factor):
    *_, last = (signing_in(api, team.owner.email).submit("code", code=code) for code in factor[1])
    assert "You have 0 recovery codes left" in last.text
    new = last.visitor.get(ACCOUNT).submit("recovery-codes", password=PASSWORD).secret.split()
    assert signing_in(api, team.owner.email).submit("code", code=new[0]).url == "/dashboard/members"
