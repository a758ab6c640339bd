"""Where the link in an invite's mail lands."""

from tenantry.access.callers import Person
from tenantry.base.errors import Code, Refusal
from tenantry.features.accounts.inputs import Signup
from tenantry.features.accounts.signup import sign_up
from tenantry.features.invites import accepting
from tenantry.web.http import HttpResponse

from ..site import page
from ..view import HOME, View


@page("/dashboard/invite")
def invite(view: View) -> HttpResponse:
    return view.bare_page("invite.html", opened=_opened(view), person=_signed_in(view))


@invite.on("accept")
def accept(view: View) -> HttpResponse:
    accepting.accept_invite(view.gate.person(), _token(view))
    return _welcome(view)


@invite.on("signup")
def sign_up_and_accept(view: View) -> HttpResponse:
    invited = {"email": _opened(view).invite.email, "invite_token": _token(view)}
    signup = view.form.read(Signup, "password", display_name=view.form.optional("display_name"), **invited)
    view.browser.sign_in(sign_up(view.gate, signup).session.token)
    return _welcome(view)


def _token(view: View) -> str:
    return view.http.query.get("token", "")


def _opened(view: View) -> accepting.OpenInvite:
    return accepting.open_invite(view.gate.tx, _token(view))


def _signed_in(view: View) -> Person | None:
    try:
        return view.gate.person()
    except Refusal as refusal:
        if refusal.code is not Code.UNAUTHORIZED:
            raise
        return None


def _welcome(view: View) -> HttpResponse:
    opened = _opened(view)
    view.browser.prefer("tenantry_org", opened.org.id)
    if opened.project:
        return view.done(f"You have joined {opened.project.name}.", f"{HOME}/{opened.project.id}")
    return view.done(f"You have joined {opened.org.name}.", HOME)
