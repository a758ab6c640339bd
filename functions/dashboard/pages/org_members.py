from typing import get_args

from tenantry.access.rights import Action
from tenantry.features.members import in_org
from tenantry.features.members.inputs import OrgRoleChange
from tenantry.features.members.rules import may_touch
from tenantry.records.roles import GrantableOrgRole
from tenantry.web.http import HttpResponse

from ..site import page
from ..view import HOME, View
from . import invites


@page("/dashboard/members")
def org_members(view: View) -> HttpResponse:
    access = view.org()
    members = in_org.list_members(access, view.paging)
    managed = members.items if access.can(Action.MANAGE_ORG_MEMBERS) else []
    return view.page(
        "org_members.html",
        access,
        members=members,
        touchable={each.membership.id for each in managed if may_touch(access, each.membership.user_id, each.role)},
        roles=[role for role in get_args(GrantableOrgRole) if access.outranks(role)],
        invites=invites.pending(access),
    )


org_members.on("invite")(invites.send)
org_members.on("revoke")(invites.revoke)


@org_members.on("role")
def change_role(view: View) -> HttpResponse:
    member = in_org.change_role(view.org(), view.form["target"], view.form.read(OrgRoleChange, "role").role)
    return view.done(f"The role of {member.membership.label} is now {member.role}.", after_a_change_to(view))


@org_members.on("remove")
def remove(view: View) -> HttpResponse:
    in_org.remove_member(view.org(), view.form["target"])
    return view.done("The member is removed. Rotate any keys that they could have copied.", after_a_change_to(view))


@org_members.on("transfer")
def transfer(view: View) -> HttpResponse:
    in_org.transfer_org(view.org(), view.form["target"])
    return view.done("The organization has a new owner, and you are an admin.")


def after_a_change_to(view: View) -> str | None:
    """Someone who changed their own role may no longer see this page."""
    return HOME if view.form["target"] == view.gate.person().id else None
