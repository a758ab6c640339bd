from functools import partial
from typing import get_args

from tenantry.access.rights import Action
from tenantry.features.members import on_project, roster
from tenantry.features.members.inputs import MemberFilter, OverrideChange
from tenantry.features.members.rules import may_touch
from tenantry.features.projects import views
from tenantry.records.roles import GrantableProjectRole
from tenantry.records.tenancy.members import Member
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import wording
from ...framework.site import page
from ...framework.view import View
from . import invites, removals


@page(addresses.in_project("members"))
def project_members(view: View) -> HttpResponse:
    access = view.project()
    wanted = view.query(MemberFilter, "q")
    members = roster.list_members(access, wanted, wanted.matches)
    managed = members.items if access.can(Action.MANAGE_PROJECT_MEMBERS) else []
    outsiders = on_project.list_outsiders(access) if view.opened("override") == "" else []
    return view.page(
        "project_members.html",
        access,
        members=members,
        owner_id=views.view(access).owner_id,
        touchable={each.membership.id for each in managed if may_touch(access, each.membership.user_id, each.role)},
        override_roles=get_args(GrantableProjectRole),
        roles=[role for role in get_args(GrantableProjectRole) if access.outranks(role)],
        outsiders=[(each.user_id, each.email or each.label) for each in outsiders],
        invites=invites.pending(view, access),
        keys_at_stake=removals.keys_at_stake(view, access),
    )


project_members.on("invite")(invites.send)
project_members.on("revoke")(invites.revoke)


@project_members.on("override")
def set_override(view: View) -> HttpResponse:
    user_id, role = view.form["target"] or view.form["user_id"], view.form.read(OverrideChange, "role").role
    return _role_given(view, on_project.set_override(view.project(), user_id, role, must_exist=False))


@project_members.on("role")
def change_role(view: View) -> HttpResponse:
    role = view.form.read(OverrideChange, "role").role
    return _role_given(view, on_project.change_role(view.project(), view.form["target"], role))


@project_members.on("reset")
def remove_override(view: View) -> HttpResponse:
    on_project.remove_override(view.project(), view.form["target"])
    return view.done("Their organization role now applies to this project.")


@project_members.on("remove")
def end_access(view: View) -> HttpResponse:
    access = view.project()
    return removals.remove(view, access, partial(on_project.end_access, access))


@project_members.on("transfer")
def transfer(view: View) -> HttpResponse:
    access = view.project()
    view.form.confirm(access.project.slug)
    on_project.transfer_project(access, view.form["target"])
    return view.done("Ownership transferred.")


def _role_given(view: View, member: Member) -> HttpResponse:
    return view.done(f"{member.membership.label} is now {wording.a(member.role)} of this project.")
