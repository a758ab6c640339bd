"""Signing up, in and out with a password."""

from tenantry.access.credentials.key_secrets import key_id_of
from tenantry.access.credentials.sessions import Session
from tenantry.base.errors import Code
from tenantry.features.accounts.inputs import Login, Signup
from tenantry.features.accounts.signing_in import usecases
from tenantry.features.accounts.signup import sign_up
from tenantry.web.http import HttpResponse

from ...addresses import HOME, LOGIN, SIGNUP, VERIFY_EMAIL, login_then, own_page
from ...display import wording
from ...display.provider_names import offered
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View, redirect
from ..keys.key import secret_flash

_FEW_RECOVERY_CODES = 3


@page(LOGIN)
def login(view: View) -> HttpResponse:
    refusal = view.failure.refusal if view.failure else None
    if view.form["ticket"] and refusal and (refusal.field == "code" or refusal.code is Code.RATE_LIMITED):
        return ask_for_code(view, view.form["ticket"])
    return view.bare_page("login.html", providers=offered())


@login.on("login", any_sign_in=True)
def log_in(view: View) -> HttpResponse:
    try:
        session = usecases.log_in(view.gate, view.form.read(Login, "email", "password"))
    except usecases.CodeNeeded as needed:
        return ask_for_code(view, needed.ticket)
    return enter(view, session, view.asked("next"))


@login.on("code", any_sign_in=True)
def give_code(view: View) -> HttpResponse:
    session = usecases.log_in_with_ticket(view.gate, view.form["ticket"], view.form["code"])
    if (left := session.user.recovery_codes_left) is not None and left <= _FEW_RECOVERY_CODES:
        advice = f"You have {wording.count(left, 'recovery code')} left. Generate new codes on your account page."
        view.browser.leave_flash(Flash(advice, tone="info"))
    return enter(view, session, view.asked("next"))


def ask_for_code(view: View, ticket: str, then: str | None = None) -> HttpResponse:
    """`then` is for another page than the sign-in page, to which the code is always sent."""
    return view.bare_page("login_code.html", ticket=ticket, to=then and login_then(then))


def enter(view: View, session: Session, then: str) -> HttpResponse:
    view.browser.sign_in(session.token)
    return redirect(own_page(then))


@login.on("logout", any_sign_in=True)
def log_out(view: View) -> HttpResponse:
    if person := view.signed_in():
        usecases.end_this_sign_in(person)
    view.browser.sign_out()
    return view.done("You are signed out.")


@page(SIGNUP)
def signup(view: View) -> HttpResponse:
    return view.bare_page("signup.html", providers=offered())


@signup.on("signup", any_sign_in=True)
def create_account(view: View) -> HttpResponse:
    done = sign_up(view.gate, view.form.read(Signup, "email", "password", "display_name", "org_name"))
    view.browser.sign_in(done.session.token)
    view.browser.prefer("tenantry_org", done.org.org.id)
    view.browser.prefer("codespar_env", "test")
    if view.asked("next"):
        return redirect(own_page(view.asked("next")))
    if done.key_secret is None:
        return redirect(VERIFY_EMAIL)
    welcome = secret_flash("Welcome. Here is your first API key.", done.key_secret, key_id_of(done.key_secret))
    return view.done(welcome, HOME)
