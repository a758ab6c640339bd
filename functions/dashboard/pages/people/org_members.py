from functools import partial
from typing import get_args

from tenantry.access.rights import Action
from tenantry.features.invites import capacity
from tenantry.features.members import in_org, project_roles, sign_in_ways
from tenantry.features.members.inputs import MemberFilter, OrgRoleChange
from tenantry.features.members.rules import may_touch
from tenantry.records.roles import GrantableOrgRole, GrantableProjectRole
from tenantry.records.tenancy.plans import MOST_MEMBERS
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import wording
from ...framework.site import page
from ...framework.view import View
from . import invites, removals


@page(*addresses.in_org("members"))
def org_members(view: View) -> HttpResponse:
    access = view.org()
    wanted = view.query(MemberFilter, "q")
    members = in_org.list_members(access, wanted, wanted.matches)
    managed = members.items if access.can(Action.MANAGE_ORG_MEMBERS) else []
    return view.page(
        "org_members.html",
        access,
        members=members,
        seats=capacity.seats_taken(access.tx, access.org.id),
        most_members=MOST_MEMBERS,
        project_roles=project_roles.project_roles_of(access, members.items, view.sidebar(access).shortlist.projects),
        ways=sign_in_ways.ways_of(access, members.items),
        touchable={each.membership.id for each in managed if may_touch(access, each.membership.user_id, each.role)},
        roles=[role for role in get_args(GrantableOrgRole) if access.outranks(role)],
        project_invite_roles=[role for role in get_args(GrantableProjectRole) if access.outranks(role)],
        invites=invites.pending(view, access),
        keys_at_stake=removals.keys_at_stake(view, access),
    )


org_members.on("invite")(invites.send)
org_members.on("revoke")(invites.revoke)


@org_members.on("role")
def change_role(view: View) -> HttpResponse:
    member = in_org.change_member(view.org(), view.form["target"], view.form.read(OrgRoleChange, "role"))
    return view.done(f"{member.membership.label} is now {wording.a(member.role)}.", removals.after_a_change_to(view))


@org_members.on("exempt")
def set_exemption(view: View) -> HttpResponse:
    member = in_org.change_member(
        view.org(), view.form["target"], OrgRoleChange(sso_exempt=view.form["exempt"] == "yes")
    )
    return view.done(f"{member.membership.label} {'no longer needs' if member.membership.sso_exempt else 'needs'} SSO.")


@org_members.on("remove")
def remove(view: View) -> HttpResponse:
    access = view.org()
    return removals.remove(view, access, partial(in_org.remove_member, access))


@org_members.on("transfer")
def transfer(view: View) -> HttpResponse:
    access = view.org()
    view.form.confirm(access.org.slug)
    in_org.transfer_org(access, view.form["target"])
    return view.done("Ownership transferred. You are now an admin.")
