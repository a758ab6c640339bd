from tenantry.access.key_secrets import key_id_of
from tenantry.base.settings import settings
from tenantry.features.accounts import resets, usecases
from tenantry.features.accounts.inputs import Login, ResetConfirmation, ResetRequest, Signup
from tenantry.features.accounts.reset_links import is_alive
from tenantry.features.accounts.signup import sign_up
from tenantry.web.http import HttpResponse

from ..addresses import LOGIN, own_page
from ..site import page
from ..view import View, redirect
from .key import secret_flash


@page(LOGIN)
def login(view: View) -> HttpResponse:
    return view.bare_page("login.html", open_signup=settings().open_signup)


@login.on("login", any_sign_in=True)
def log_in(view: View) -> HttpResponse:
    view.browser.sign_in(usecases.log_in(view.gate, view.form.read(Login, "email", "password")).token)
    return redirect(own_page(view.http.query.get("next")))


@login.on("logout", any_sign_in=True)
def log_out(view: View) -> HttpResponse:
    if person := view.signed_in():
        usecases.log_out(person)
    view.browser.sign_out()
    return view.done("You are signed out on every device.")


@page("/dashboard/signup")
def signup(view: View) -> HttpResponse:
    return view.bare_page("signup.html", open_signup=settings().open_signup)


@signup.on("signup", any_sign_in=True)
def create_account(view: View) -> HttpResponse:
    names = {name: view.form.optional(name) for name in ("display_name", "org_name")}
    done = sign_up(view.gate, view.form.read(Signup, "email", "password", **names))
    view.browser.sign_in(done.session.token)
    view.browser.prefer("tenantry_org", done.org.org.id)
    view.browser.prefer("codespar_env", "test")
    key_id = key_id_of(done.key_secret or "")
    return view.done(secret_flash("Welcome. This is your first key.", done.key_secret, key_id), "/dashboard/api-keys")


@page("/dashboard/forgot-password")
def forgot_password(view: View) -> HttpResponse:
    return view.bare_page("forgot_password.html", sends_mail=bool(settings().mail_from))


@forgot_password.on("request", any_sign_in=True)
def request_reset(view: View) -> HttpResponse:
    if not settings().mail_from:
        return redirect(view.here)
    resets.request_reset(view.gate, view.form.read(ResetRequest, "email"))
    return view.done("If that email has an account, a link is on its way.", LOGIN)


@page("/dashboard/reset-password")
def reset_password(view: View) -> HttpResponse:
    return view.bare_page("reset_password.html", is_alive=is_alive(view.gate.tx, view.asked("token")))


@reset_password.on("reset", any_sign_in=True)
def confirm_reset(view: View) -> HttpResponse:
    resets.confirm_reset(view.gate, view.form.read(ResetConfirmation, "password", token=view.http.query.get("token")))
    view.browser.sign_out()
    return view.done("Your password is changed. Sign in with the new one.", LOGIN)
