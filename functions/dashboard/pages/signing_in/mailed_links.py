"""Where the links in the mails about one's own account land. Following one changes nothing: a scanner may do that."""

from tenantry.base.errors import InvalidInput
from tenantry.base.settings import settings
from tenantry.features.accounts import email_proof, passwords, resets
from tenantry.features.accounts.inputs import ResetConfirmation, ResetRequest
from tenantry.web.http import HttpResponse

from ... import addresses
from ...framework import pending
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View, redirect
from .leaving import back_to_app

_START_FRESH = "start fresh"


@page("/dashboard/forgot-password")
def forgot_password(view: View) -> HttpResponse:
    passwords.require_on()
    return view.bare_page("forgot_password.html")


@forgot_password.on("request", any_sign_in=True)
def request_reset(view: View) -> HttpResponse:
    if not settings().mail_from:
        return redirect(view.here)  # which says so
    resets.request_reset(view.gate, view.form.read(ResetRequest, "email"))
    return view.done("If an account exists for that email, we have sent it a reset link.", _sign_in_page(view))


@page("/dashboard/reset-password")
def reset_password(view: View) -> HttpResponse:
    try:
        link = resets.open_link(view.gate.tx, view.asked("token"))
    except InvalidInput:
        return view.bare_page("reset_password.html", link=None)
    left_behind = link.orgs_left_behind(view.gate.tx) if link.may_start_fresh else []
    return view.bare_page("reset_password.html", link=link, left_behind=left_behind, phrase=_START_FRESH)


@reset_password.on("reset", any_sign_in=True)
def confirm_reset(view: View) -> HttpResponse:
    if start_fresh := view.form["account"] == "not mine":
        view.form.confirm(_START_FRESH)
    confirmation = view.form.read(ResetConfirmation, "password", token=view.asked("token"), start_fresh=start_fresh)
    resets.confirm_reset(view.gate, confirmation)
    view.browser.sign_out()
    if start_fresh:
        return view.done("You have a new, empty account. Sign in with your new password.", _sign_in_page(view))
    return view.done("Password changed. Sign in with your new password.", _sign_in_page(view))


@reset_password.on("factor-off", any_sign_in=True)
def remove_second_factor(view: View) -> HttpResponse:
    resets.remove_second_factor(view.gate, view.asked("token"))
    view.browser.sign_out()
    return view.done("Two-factor authentication is off. You can sign in without a code.", addresses.LOGIN)


@page(addresses.VERIFY_EMAIL)
def verify_email(view: View) -> HttpResponse:
    """With no token, it says that a link is waiting."""
    if view.asked("token") and not view.browser.session:
        return view.done(Flash("Sign in to verify your email.", tone="info"), addresses.login_then(view.here))
    return view.bare_page("verify_email.html", user=view.gate.person().user)


@verify_email.on("confirm")
def confirm_email(view: View) -> HttpResponse:
    person = view.gate.person()
    user = email_proof.confirm_email(person, view.asked("token"))
    if user.email != person.user.email:
        return view.done(f"{user.email} is verified.", addresses.ACCOUNT)
    is_on_their_way = person.user.pending_invite_id or pending.way_on(view.browser)
    onward = back_to_app(view) if is_on_their_way else None
    return onward or view.done(f"{user.email} is verified.", addresses.HOME)


@verify_email.on("resend")
def resend(view: View) -> HttpResponse:
    person = view.gate.person()
    email_proof.resend_link(person)
    waiting_for = person.user.pending_email or person.email
    return view.done(f"We sent a new link to {waiting_for}.", view.http.path)


def _sign_in_page(view: View) -> str:
    return addresses.with_query(addresses.LOGIN, next=pending.way_on(view.browser))
