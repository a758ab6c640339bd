"""People who already have the access that an invite would give, and whose role it would therefore not change."""

from tenantry.access.admission import Access, ProjectAccess
from tenantry.base.validation import emails
from tenantry.features.invites import validity
from tenantry.features.invites.accepting import OpenInvite
from tenantry.records.people.users import User, find_by_email
from tenantry.records.roles import Role
from tenantry.records.tenancy.members import (
    Membership,
    membership_at,
    memberships_of,
    org_role,
    override_at,
    project_role,
)
from tenantry.records.tenancy.orgs import Org
from tenantry.records.tenancy.projects import Project
from tenantry.table.transaction import Transaction


def role_held_by(access: Access, email: str) -> Role | None:
    """For someone who is about to invite that address."""
    access.require(validity.sending(access.project_id))
    membership = next((each for each in memberships_of(access.org.id) if emails.same_mailbox(each.email, email)), None)
    return _role_of(access.tx, access.org, access.project if isinstance(access, ProjectAccess) else None, membership)


def role_held_by_invitee(tx: Transaction, opened: OpenInvite, signed_in: User | None) -> Role | None:
    user = signed_in or find_by_email(tx, opened.invite.email)
    return _role_of(tx, opened.org, opened.project, tx.peek(membership_at(opened.org.id, user.id)) if user else None)


def _role_of(tx: Transaction, org: Org, project: Project | None, membership: Membership | None) -> Role | None:
    if membership is None:
        return None
    if project:
        return project_role(org, project, membership, tx.peek(override_at(project.id, membership.user_id)))
    role = org_role(org, membership)
    return None if role == "guest" else role


def sender_of(tx: Transaction, opened: OpenInvite) -> str | None:
    """Their name, as the invite's mail gives it. None if a key sent it."""
    invite = opened.invite
    sender = tx.peek(membership_at(invite.org_id, invite.sender_id)) if invite.sender_membership_id else None
    return (sender.display_name or sender.email) if sender else None
