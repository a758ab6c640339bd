"""Turning an invite into access."""

from dataclasses import dataclass, replace

from tenantry.access.callers import Person
from tenantry.base import clock
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import emails
from tenantry.features.invites import capacity, validity
from tenantry.features.invites.usecases import change_of
from tenantry.records.audit import Change
from tenantry.records.people.users import User, find_by_email
from tenantry.records.roles import GrantableOrgRole, Role
from tenantry.records.tenancy.invites import INVITE, Acceptance, Invite, invite_at, invite_id_of, no_such_invite
from tenantry.records.tenancy.members import (
    MEMBERSHIP,
    OVERRIDE,
    Membership,
    Origin,
    add_membership,
    addition_of,
    in_force,
    membership_at,
    new_membership,
    new_override,
    org_role,
    override_at,
    override_change_of,
    project_role,
    removal_at,
    role_change_of,
    was_removed_since,
)
from tenantry.records.tenancy.orgs import Org, org_is_suspended
from tenantry.records.tenancy.plans import plan_of
from tenantry.records.tenancy.projects import Project
from tenantry.table import tallies
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class OpenInvite:
    """An invite whose token was presented, and that still holds."""

    invite: Invite
    org: Org
    project: Project | None


def open_invite(tx: Transaction, token: str) -> OpenInvite:
    invite_id = invite_id_of(token)
    invite = tx.get(invite_at(invite_id)) if invite_id else None
    return reopen_invite(tx, invite if invite and tokens.matches(token, invite.token_digest) else None)


def reopen_invite(tx: Transaction, invite: Invite | None) -> OpenInvite:
    """For one whose token has been presented."""
    target = invite and validity.target_if_alive(tx, invite)
    if not invite or not target:
        raise no_such_invite()
    if clock.has_passed(invite.expires_at):
        raise Refusal(Code.INVITE_EXPIRED, "This invite has expired. Ask the sender for a new one.")
    return OpenInvite(invite, *target)


def accept_invite(person: Person, token: str) -> Acceptance:
    opened = open_invite(person.tx, token)
    require_invitee(person.tx, opened, person.user, person.email_for(opened.invite.email))
    if not person.came_through(opened.org.id):
        person.require_own_login("join another organization")
    person.require_proven_email()
    acceptance, changes = admit(person.tx, opened, person.user)
    if changes:
        person.commit(*changes)
    return acceptance


def admit(tx: Transaction, opened: OpenInvite, user: User) -> tuple[Acceptance, list[Change]]:
    """Stages the access that the invite gives its invitee. Someone who already has access keeps their role."""
    invite = opened.invite
    scopes = dict.fromkeys((invite.org_id, invite.scope_id))
    tx.expect(tallies.tally_at(invite.org_id, "members"), *(removal_at(scope, user.id) for scope in scopes))
    membership = tx.get(membership_at(invite.org_id, user.id))
    if any(was_removed_since(tx, scope, user.id, invite.created_at) for scope in scopes):
        raise no_such_invite()  # they had another address when they were removed

    if invite.accepted_by:
        # A used invite only reports. If it granted again, it would undo a later demotion.
        role = membership and _role_of(tx, opened, membership)
        if invite.accepted_by != user.id or not role:
            raise no_such_invite()
        return Acceptance(invite.org_id, invite.project_id, role), []

    capacity.free_place_of(tx, invite)
    tx.put(INVITE, replace(invite, accepted_by=user.id))
    changes = [change_of("invite.accepted", invite)]
    if membership is None:
        membership = _join(tx, opened, user)
        changes.append(addition_of(membership))
    else:
        validity.delete_dead_invites(invite.org_id, user.id)
    role = _role_of(tx, opened, membership)
    if role is None or role == "guest":
        role = invite.role
        changes.append(_raise_to_invited_role(tx, opened, membership))
    return Acceptance(invite.org_id, invite.project_id, role), changes


def require_invitee(tx: Transaction, opened: OpenInvite, user: User, email: str | None) -> None:
    if not is_invitee(tx, opened.invite, user, email):
        message = "This invite was sent to a different email address. Sign in with that address to accept it."
        if email is None:
            message = (
                "Your sign-in provider did not share a verified email address. "
                "Verify your email with the provider, and allow access to it when you sign in."
            )
        raise Refusal(Code.INVITE_EMAIL_MISMATCH, message, field="email")
    if opened.org.suspended:
        raise org_is_suspended()


def is_invitee(tx: Transaction, invite: Invite, user: User, email: str | None) -> bool:
    if email == invite.email or not emails.same_mailbox(email, invite.email):
        return email == invite.email
    holder = find_by_email(tx, invite.email)  # where each spelling has an account, the exact one wins
    return holder is None or holder.id == user.id or not user.holds_email


def _role_of(tx: Transaction, opened: OpenInvite, membership: Membership) -> Role | None:
    if opened.project is None:
        return org_role(opened.org, membership)
    override = tx.get(override_at(opened.project.id, membership.user_id))
    return project_role(opened.org, opened.project, membership, override)


def _org_role_from(invite: Invite) -> GrantableOrgRole:
    return "guest" if invite.project_id or invite.role == "viewer" else invite.role


def _origin_of(invite: Invite) -> Origin:
    return Origin(invite.sender_id, invite.created_at)


def _join(tx: Transaction, opened: OpenInvite, user: User) -> Membership:
    invite, plan = opened.invite, plan_of(tx, opened.org)
    capacity.require_seat(tx, invite.org_id, plan)
    membership = new_membership(invite.org_id, user, _org_role_from(invite), _origin_of(invite))
    return add_membership(tx, membership, user, at_most=plan.members)


def _raise_to_invited_role(tx: Transaction, opened: OpenInvite, membership: Membership) -> Change:
    invite = opened.invite
    if opened.project is None:
        raised = replace(membership, role=_org_role_from(invite))
        tx.put(MEMBERSHIP, raised)
        return role_change_of(membership, raised)
    before = in_force(tx.get(override_at(opened.project.id, membership.user_id)), membership)
    override = new_override(opened.project, membership, invite.role, _origin_of(invite))
    tx.put(OVERRIDE, override)
    return override_change_of(before, override)
