"""v1: the members of orgs and projects, and who owns them."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from tenantry.access.admission import Access
from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code
from tenantry.features.members import in_org, on_project, sign_in_ways
from tenantry.features.members.inputs import (
    MemberFilter,
    NewMember,
    NewOverride,
    OrgRoleChange,
    OverrideChange,
    Transfer,
)
from tenantry.features.operator import users
from tenantry.features.orgs.shapes import Org, org_shape
from tenantry.features.projects.shapes import Project, project_shape
from tenantry.records.roles import Role
from tenantry.records.tenancy import members as model
from tenantry.web.lists import List
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody, Query

routes = Routes(V1)

_ON_A_MEMBER = (Code.MEMBER_NOT_FOUND, Code.CANNOT_MODIFY_OWNER)
_ON_AN_OVERRIDE = (*_ON_A_MEMBER, Code.REQUIRES_ORG_ADMIN, Code.OVERRIDE_NOT_FOUND)


class Member(TypedDict):
    user_id: str
    role: Role
    source: Literal["org", "project"]
    email: str | None
    display_name: str | None
    avatar_url: str | None
    added_at: Timestamp
    # Only of an org's members.
    sso_exempt: NotRequired[bool]
    second_factor: NotRequired[bool | None]
    sso: NotRequired[bool | None]


class ProjectMembers(TypedDict):
    members: list[Member]


class RemovedMember(TypedDict):
    user_id: str
    removed: bool


@routes.get("/v1/projects/{project_id}/members")
def list_project_members(gate: Gate, project_id: str) -> ProjectMembers:
    """List project members.

    Returns everyone with access to the project, highest role first.
    """
    return {"members": [_shape(member) for member in on_project.list_members(gate.project(project_id))]}


@routes.post("/v1/projects/{project_id}/members", refuses=[*_ON_A_MEMBER, Code.REQUIRES_ORG_ADMIN])
def set_override(gate: Gate, project_id: str, body: Body[NewOverride]) -> Member:
    """Set a project role.

    Gives an organization member a different role on one project. This overrides their organization role.
    """
    access = gate.project_for_overrides(project_id)
    new = body.read_for(access, Action.MANAGE_OVERRIDES)
    return _shape(on_project.set_override(access, new.user_id, new.role, must_exist=False))


@routes.patch("/v1/projects/{project_id}/members/{user_id}", refuses=_ON_AN_OVERRIDE)
def update_override(gate: Gate, project_id: str, user_id: str, body: PatchBody[OverrideChange]) -> Member:
    """Update a project role.

    Changes the role that overrides a member's organization role on this project.
    """
    access = gate.project_for_overrides(project_id)
    change = body.read_over_for(
        lambda: _shape(on_project.overridden_member(access, user_id)), access, Action.MANAGE_OVERRIDES
    )
    return _shape(on_project.set_override(access, user_id, change.role, must_exist=True))


@routes.delete("/v1/projects/{project_id}/members/{user_id}", refuses=_ON_AN_OVERRIDE)
def remove_override(gate: Gate, project_id: str, user_id: str) -> RemovedMember:
    """Remove a project role.

    The member's organization role applies to the project again.
    """
    on_project.remove_override(gate.project_for_overrides(project_id), user_id)
    return {"user_id": user_id, "removed": True}


@routes.post("/v1/projects/{project_id}/transfer", callers="people and root keys", refuses=[Code.MEMBER_NOT_FOUND])
def transfer_project(gate: Gate, project_id: str, body: Body[Transfer]) -> Project:
    """Transfer a project.

    The new owner must belong to the project's organization. The previous owner becomes a project admin.
    """
    access = gate.project(project_id)
    return project_shape(on_project.transfer_project(access, body.read_for(access, Action.TRANSFER_PROJECT).user_id))


@routes.get("/v1/orgs/{org_id}/members")
def list_org_members(gate: Gate, org_id: str, query: Query[MemberFilter]) -> List[Member]:
    """List organization members.

    Returns members in the order that they joined.
    """
    access = gate.org(org_id)
    wanted = query.read_for(access, Action.LIST_ORG_MEMBERS)
    page = in_org.list_members(access, wanted, wanted.matches)
    return {"data": _org_shapes(access, *page.items), "next_cursor": page.next_cursor}


@routes.post(
    "/v1/orgs/{org_id}/members",
    status=201,
    callers="root keys",
    refuses=[Code.USER_NOT_FOUND, Code.ALREADY_MEMBER, Code.LIMIT_REACHED],
)
def add_org_member(gate: Gate, org_id: str, body: Body[NewMember]) -> Member:
    """Add a member without an invite.

    Adds a user to an organization, even if its plan's member limit is reached. Repeating the request has no effect.
    """
    access = gate.org(org_id)
    return _org_shapes(access, users.add_to_org(access, body.read_for(access, Action.ADD_ORG_MEMBER)))[0]


@routes.patch("/v1/orgs/{org_id}/members/{user_id}", refuses=[*_ON_A_MEMBER, Code.ROLE_EXCEEDS_CALLER])
def update_org_member(gate: Gate, org_id: str, user_id: str, body: PatchBody[OrgRoleChange]) -> Member:
    """Update a member.

    Changes a member's organization role. The owner can also exempt a member from SSO.
    """
    access = gate.org(org_id)
    change = body.read_over_for(
        lambda: _org_shapes(access, in_org.managed_member(access, user_id))[0], access, Action.MANAGE_ORG_MEMBERS
    )
    return _org_shapes(access, in_org.change_member(access, user_id, change))[0]


@routes.delete("/v1/orgs/{org_id}/members/{user_id}", refuses=_ON_A_MEMBER)
def remove_org_member(gate: Gate, org_id: str, user_id: str) -> RemovedMember:
    """Remove a member.

    The member loses all access immediately. To leave an organization, pass your own user ID.
    """
    in_org.remove_member(gate.org_even_if_barred(org_id), user_id)
    return {"user_id": user_id, "removed": True}


@routes.post(
    "/v1/orgs/{org_id}/transfer",
    callers="people and root keys",
    refuses=[Code.MEMBER_NOT_FOUND, Code.LIMIT_REACHED, Code.LAST_LOGIN],
)
def transfer_org(gate: Gate, org_id: str, body: Body[Transfer]) -> Org:
    """Transfer an organization.

    The new owner must be a member. The previous owner becomes an admin.
    """
    access = gate.org(org_id)
    return org_shape(in_org.transfer_org(access, body.read_for(access, Action.TRANSFER_ORG).user_id))


def _org_shapes(access: Access, *members: model.Member) -> list[Member]:
    known = sign_in_ways.ways_of(access, members)

    def shape(member: model.Member) -> Member:
        second_factor, sso = known.get(member.membership.user_id, (None, None))
        return {
            **_shape(member),
            "sso_exempt": member.membership.sso_exempt,
            "second_factor": second_factor,
            "sso": sso,
        }

    return list(map(shape, members))


def _shape(member: model.Member) -> Member:
    person = member.membership
    return {
        "user_id": person.user_id,
        "role": member.role,
        "source": member.source,
        "email": person.email,
        "display_name": person.display_name,
        "avatar_url": person.avatar_url,
        "added_at": member.since.added_at,
    }
