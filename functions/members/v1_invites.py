"""v1: invites."""

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code
from tenantry.features.invites import accepting, usecases, validity
from tenantry.features.invites.inputs import InviteFilter, InviteToken, NewInvite
from tenantry.records.roles import GrantableProjectRole, Role
from tenantry.records.tenancy import invites as model
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, Query

routes = Routes(V1)

_FULL = (Code.LIMIT_REACHED, Code.MEMBER_LIMIT_REACHED)
UNSENDABLE = (Code.ROLE_EXCEEDS_CALLER, *_FULL)
UNACCEPTABLE = (Code.INVITE_NOT_FOUND, Code.INVITE_EXPIRED, Code.INVITE_EMAIL_MISMATCH, *_FULL)


class Invite(TypedDict):
    id: str
    org_id: str
    project_id: str | None
    email: str
    role: GrantableProjectRole
    invited_by: str
    created_at: Timestamp
    expires_at: Timestamp


class SentInvite(Invite):
    token: str
    accept_url: str
    email_sent: bool


class RevokedInvite(TypedDict):
    id: str
    revoked: bool


class Acceptance(TypedDict):
    org_id: str
    project_id: str | None
    role: Role


@routes.post("/v1/invites", status=201, idempotent=True, refuses=[*UNSENDABLE, Code.NO_ACTIVE_ORG])
def send_invite(gate: Gate, body: Body[NewInvite]) -> SentInvite:
    """Send an invite.

    Invites someone to the current organization, or to one project. The invite is valid even if its email can't be sent.
    In that case, share `accept_url` yourself.
    """
    access = gate.project_or_org(body.project_id())
    return sent_shape(usecases.send_invite(access, body.read_for(access, validity.sending(access.project_id))))


@routes.get("/v1/invites", refuses=[Code.NO_ACTIVE_ORG])
def list_invites(gate: Gate, query: Query[InviteFilter]) -> List[Invite]:
    """List pending invites."""
    access = gate.project_or_org(query.project_id())
    return list_shape(usecases.list_invites(access, query.read_for(access, usecases.listing(access))), _shape)


@routes.delete("/v1/invites/{invite_id}", refuses=[Code.INVITE_NOT_FOUND])
def revoke_invite(gate: Gate, invite_id: str) -> RevokedInvite:
    """Revoke an invite."""
    usecases.revoke_invite(gate.scope_of("inv", invite_id, model.no_such_invite()), invite_id)
    return {"id": invite_id, "revoked": True}


@routes.post("/v1/invites/accept", callers="people", refuses=UNACCEPTABLE)
def accept_invite(gate: Gate, body: Body[InviteToken]) -> Acceptance:
    """Accept an invite.

    The invite must have been sent to your email address.
    """
    return acceptance_shape(accepting.accept_invite(gate.invitee(), body.read().token))


def sent_shape(sent: model.SentInvite) -> SentInvite:
    return {**_shape(sent.invite), "token": sent.token, "accept_url": sent.accept_url, "email_sent": sent.email_sent}


def acceptance_shape(acceptance: model.Acceptance) -> Acceptance:
    return {"org_id": acceptance.org_id, "project_id": acceptance.project_id, "role": acceptance.role}


def _shape(invite: model.Invite) -> Invite:
    return {
        "id": invite.id,
        "org_id": invite.org_id,
        "project_id": invite.project_id,
        "email": invite.email,
        "role": invite.role,
        "invited_by": invite.sender_id,
        "created_at": invite.created_at,
        "expires_at": invite.expires_at,
    }
