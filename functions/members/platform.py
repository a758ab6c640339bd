from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code
from tenantry.base.validation.inputs import Email, LenientInput
from tenantry.features.invites import accepting, usecases
from tenantry.features.invites.inputs import InviteToken, NewInvite
from tenantry.features.members import on_project
from tenantry.features.members.inputs import MemberChange
from tenantry.features.projects.views import view
from tenantry.records.roles import GrantableProjectRole, Role
from tenantry.records.tenancy.members import Member
from tenantry.web.routing import Routes
from tenantry.web.surfaces import PLATFORM, Wording
from tenantry.web.wire import Body, PatchBody

from .v1_invites import UNACCEPTABLE, UNSENDABLE, Acceptance, SentInvite, acceptance_shape, sent_shape
from .v1_members import RemovedMember

routes = Routes(
    PLATFORM.translating(
        {
            (Code.VALIDATION_ERROR, "email"): Wording(400, "invalid_email"),
            (Code.VALIDATION_ERROR, "role"): Wording(400, "invalid_role"),
        }
    )
)


class PlatformNewInvite(LenientInput):
    email: Email
    role: GrantableProjectRole


class PlatformInviteToken(InviteToken, LenientInput):
    pass


class PlatformRoleChange(MemberChange, LenientInput):
    role: GrantableProjectRole


class PlatformRole(TypedDict):
    user_id: str
    role: Role


class PlatformMember(PlatformRole):
    email: str | None
    invited_by: str | None
    invited_at: Timestamp
    accepted_at: Timestamp


class PlatformMembers(TypedDict):
    members: list[PlatformMember]


@routes.get("/platform/v1/projects/{project_id}/members")
def platform_list_members(gate: Gate, project_id: str) -> PlatformMembers:
    """List project members.

    Returns everyone with access to the project, in the order that they were invited. Only the project's owner is listed
    as `owner`. If someone else owns the organization, they are listed as `admin`.
    """
    access = gate.project(project_id)
    owner_id = view(access).owner_id
    members = sorted(on_project.list_members(access), key=lambda each: (each.since.invited_at, each.membership.id))
    return {"members": [_shape(member, owner_id) for member in members]}


@routes.patch(
    "/platform/v1/projects/{project_id}/members/{user_id}",
    refuses=[Code.MEMBER_NOT_FOUND, Code.CANNOT_MODIFY_OWNER, Code.ROLE_EXCEEDS_CALLER],
)
def platform_update_member(
    gate: Gate, project_id: str, user_id: str, body: PatchBody[PlatformRoleChange]
) -> PlatformRole:
    """Update a member's role."""
    access = gate.project(project_id)
    change = body.read_over_for(
        lambda: _shape(on_project.managed_member(access, user_id), view(access).owner_id),
        access,
        Action.MANAGE_PROJECT_MEMBERS,
    )
    member = on_project.change_role(access, user_id, change.role)
    return {"user_id": user_id, "role": member.role}


@routes.delete(
    "/platform/v1/projects/{project_id}/members/{user_id}", refuses=[Code.MEMBER_NOT_FOUND, Code.CANNOT_REMOVE_OWNER]
)
def platform_remove_member(gate: Gate, project_id: str, user_id: str) -> RemovedMember:
    """Remove a project member.

    The member loses access to the project, even if their organization role would grant it.
    """
    on_project.end_access(gate.project(project_id), user_id)
    return {"removed": True, "user_id": user_id}


@routes.post("/platform/v1/projects/{project_id}/invites", idempotent=True, refuses=UNSENDABLE)
def platform_send_invite(gate: Gate, project_id: str, body: Body[PlatformNewInvite]) -> SentInvite:
    """Invite someone to a project."""
    access = gate.project(project_id)
    new = body.read_for(access, Action.INVITE_TO_PROJECT)
    return sent_shape(usecases.send_invite(access, NewInvite(email=new.email, role=new.role)))


@routes.post("/platform/v1/invites/accept", refuses=UNACCEPTABLE)
def platform_accept_invite(gate: Gate, body: Body[PlatformInviteToken]) -> Acceptance:
    """Accept an invite.

    The invite must have been sent to your email address.
    """
    return acceptance_shape(accepting.accept_invite(gate.invitee(), body.read().token))


def _shape(member: Member, owner_id: str) -> PlatformMember:
    owns = member.membership.user_id == owner_id
    return {
        "user_id": member.membership.user_id,
        "email": member.membership.email,
        "role": "admin" if member.role == "owner" and not owns else member.role,
        "invited_by": None if owns else member.since.invited_by,
        "invited_at": member.since.invited_at,
        "accepted_at": member.accepted_at,
    }
