"""Where the link in an invite's mail lands."""

from tenantry.features.accounts.inputs import Signup
from tenantry.features.accounts.signup import sign_up
from tenantry.features.invites import accepting, capacity, insiders
from tenantry.features.sso import attempts
from tenantry.records.people.users import User
from tenantry.records.tenancy.plans import plan_of
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display.provider_names import offered
from ...framework.site import page
from ...framework.view import View, redirect
from .leaving import back_to_app


@page(addresses.INVITE)
def invite(view: View) -> HttpResponse:
    opened, person = _opened(view), view.signed_in()
    invitee = None
    if person and accepting.is_invitee(view.gate.tx, opened.invite, person.user, person.email_for(opened.invite.email)):
        invitee = person.user
    held = insiders.role_held_by_invitee(view.gate.tx, opened, invitee)
    return view.bare_page(
        "invite.html",
        found=opened,
        sender=insiders.sender_of(view.gate.tx, opened),
        person=person,
        is_invitee=bool(invitee),
        held=held,
        is_full=not held and _has_no_seat(view, opened, invitee),
        providers=offered(),
        has_sso=attempts.org_for(view.gate.tx, opened.invite.email) == opened.org.id,
    )


@invite.on("accept")
def accept(view: View) -> HttpResponse:
    accepting.accept_invite(view.gate.invitee(), view.asked("token"))
    return _welcome(view)


@invite.on("signup", any_sign_in=True)
def sign_up_and_accept(view: View) -> HttpResponse:
    invited = {"email": _opened(view).invite.email, "invite_token": view.asked("token")}
    signup = view.form.read(Signup, "password", display_name=view.form.optional("display_name"), **invited)
    done = sign_up(view.gate, signup)
    view.browser.sign_in(done.session.token)
    return _welcome(view) if done.org.role else redirect(addresses.VERIFY_EMAIL)


def _has_no_seat(view: View, opened: accepting.OpenInvite, invitee: User | None) -> bool:
    """A member who is invited to a project needs none. Someone who is signed out may turn out to be one."""
    tx, org = view.gate.tx, opened.org
    is_member = invitee is not None and org.id in invitee.org_ids
    return not is_member and capacity.seats_taken(tx, org.id) >= plan_of(tx, org).members


def _opened(view: View) -> accepting.OpenInvite:
    return accepting.open_invite(view.gate.tx, view.asked("token"))


def _welcome(view: View) -> HttpResponse:
    if onward := back_to_app(view):
        return onward
    opened = _opened(view)
    if opened.project:
        return view.done(f"You have joined {opened.project.name}.", addresses.of_project(opened.project.id))
    return view.done(f"You have joined {opened.org.name}.", addresses.of_org(opened.org.id))
