"""The invite forms, which the members pages of a project and of the org share."""

from dataclasses import dataclass

from tenantry.access.admission import Access
from tenantry.base.errors import invalid
from tenantry.base.validation.paging import Page, Paging
from tenantry.features.invites import insiders, usecases
from tenantry.features.invites.inputs import NewInvite
from tenantry.features.projects import listing
from tenantry.records.tenancy.invites import Invite, no_such_invite
from tenantry.records.tenancy.projects import Project
from tenantry.web.http import HttpResponse

from ...display import wording
from ...framework.browser import Flash
from ...framework.view import View

_PENDING_A_PAGE = 5


@dataclass(frozen=True)
class Pending:
    page: Page[Invite]
    projects: dict[str, Project]  # of those that they lead to, the ones that the person can see


def pending(view: View, access: Access) -> Pending | None:
    if not access.can(usecases.listing(access)):
        return None
    page = usecases.list_invites(access, Paging(limit=_PENDING_A_PAGE, cursor=view.asked("invites")))
    scopes = listing.access_by_id(access, (each.project_id for each in page.items if each.project_id))
    return Pending(page, {project_id: each.project for project_id, each in scopes.items() if each.role})


def send(view: View) -> HttpResponse:
    form = view.form
    if chosen_project := form.optional("project_id"):
        access: Access = view.gate.project(chosen_project)
        new = form.read(NewInvite, "email", role=form["project_role"])
    else:
        access, new = view.scope(), form.read(NewInvite, "email", "role")
    if held := insiders.role_held_by(access, new.email):
        raise invalid(
            "email", f"they are already {wording.a(held)}. To change their role, use the menu beside their name."
        )
    sent = usecases.send_invite(access, new)
    hint = (
        "We emailed them this link."
        if sent.email_sent
        else "We did not send an email. Share this link with them yourself."
    )
    return view.done(Flash(f"Invited {sent.invite.email}.", sent.accept_url, hint))


def revoke(view: View) -> HttpResponse:
    invite_id = view.form["target"]
    usecases.revoke_invite(view.gate.scope_of("inv", invite_id, no_such_invite()), invite_id)
    return view.done("Invite revoked.")
