"""The invite forms, which the members pages of a project and of the org share."""

from tenantry.access.grants import Access
from tenantry.base.paging import LARGEST_PAGE, Page, Paging
from tenantry.features.invites import usecases
from tenantry.features.invites.inputs import NewInvite
from tenantry.records.invites import Invite, no_such_invite
from tenantry.web.http import HttpResponse

from ..browser import Flash
from ..view import View


def pending(access: Access) -> Page[Invite] | None:
    return usecases.list_invites(access, Paging(limit=LARGEST_PAGE)) if access.can(usecases.listing(access)) else None


def send(view: View, project_id: str | None = None) -> HttpResponse:
    sent = usecases.send_invite(view.scope(project_id), view.form.read(NewInvite, "email", "role"))
    if sent.email_sent:
        return view.done(Flash(f"{sent.invite.email} is invited.", sent.accept_url, "This link is in their mail too."))
    return view.done(
        Flash(f"{sent.invite.email} is invited.", sent.accept_url, "No mail was sent. Give them this link.")
    )


def revoke(view: View, **_: str) -> HttpResponse:
    invite_id = view.form["target"]
    usecases.revoke_invite(view.gate.scope_of("inv", invite_id, no_such_invite()), invite_id)
    return view.done("The invite is revoked.")
