"""Whether someone whom the IdP vouches for joins the org, and with which role."""

from dataclasses import dataclass

from tenantry.base.errors import Refusal
from tenantry.base.validation import emails
from tenantry.features.invites import accepting, capacity, validity
from tenantry.features.scim import matching, roles
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed
from tenantry.records.audit import Change
from tenantry.records.enterprise.connections import Sso
from tenantry.records.enterprise.domains import Domains
from tenantry.records.enterprise.exclusions import is_excluded
from tenantry.records.enterprise.scim.tokens import is_scim_on
from tenantry.records.enterprise.scim.users import ScimUser
from tenantry.records.people.departures import departure_at
from tenantry.records.people.users import User
from tenantry.records.tenancy.invites import invite_at, invites_in
from tenantry.records.tenancy.members import add_membership, addition_of, membership_at, new_membership, removal_at
from tenantry.records.tenancy.orgs import Org
from tenantry.records.tenancy.plans import plan_of
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Door:
    """An assertion that counts, with the org that it is for."""

    org: Org
    sso: Sso
    domains: Domains
    assertion: Assertion


class NotLetIn(SignInFailed):
    """The person may be told this one."""


def let_in(tx: Transaction, door: Door, user: User) -> tuple[User, list[Change]]:
    """Returns the user as a member."""
    org, has_directory = door.org, is_scim_on(tx, door.org.id)
    entry = matching.bind_entry(tx, org.id, user.id, door.assertion.email) if has_directory else None
    if tx.get(membership_at(org.id, user.id)):
        return user, []
    if org.suspended:
        raise NotLetIn("This organization is suspended, so new members cannot join. Contact support.")
    if has_directory and entry is None:
        raise NotLetIn(
            "This account is not active in the organization's directory. Ask your IT admin to assign it to this app."
        )
    try:
        invite = _pending_invite(tx, org.id, door.assertion.email)
        changes = accepting.admit(tx, invite, user)[1] if invite else [_join_uninvited(tx, door, user, entry)]
    except Refusal as refusal:
        if refusal.code.status == 503:
            raise
        raise NotLetIn(refusal.message) from None
    return user.joined(org.id), changes


def _pending_invite(tx: Transaction, org_id: str, email: str) -> accepting.OpenInvite | None:
    """One to the org itself comes before one to a project."""
    theirs = validity.pending(each for each in invites_in(org_id) if emails.same_mailbox(each.email, email))
    first = min(theirs, key=lambda invite: invite.project_id is not None, default=None)
    return accepting.reopen_invite(tx, tx.need(invite_at(first.id))) if first else None


def _join_uninvited(tx: Transaction, door: Door, user: User, entry: ScimUser | None) -> Change:
    if _was_removed(tx, door, user, has_entry=entry is not None):
        raise NotLetIn("This account was removed from the organization. Ask an admin for a new invite.")
    if not (entry or door.sso.auto_join):
        raise NotLetIn("This organization is by invite only. Ask an admin for an invite.")
    plan, role = plan_of(tx, door.org), roles.mapped_role(tx, entry) if entry else None
    capacity.require_seat(tx, door.org.id, plan)
    membership = new_membership(door.org.id, user, role or door.sso.default_role)
    return addition_of(add_membership(tx, membership, user, at_most=plan.members))


def _was_removed(tx: Transaction, door: Door, user: User, *, has_entry: bool) -> bool:
    """The latest word decides. They may have been removed under another account, or by an earlier release."""
    org_id, assertion = door.org.id, door.assertion
    if departure := tx.get(departure_at(user.id, org_id)):
        stands = departure.was_removed and not (departure.by_directory and has_entry)
    else:
        stands = tx.get(removal_at(org_id, user.id)) is not None
    since = departure.left_at if departure else None
    return stands or is_excluded(tx, org_id, assertion.email, assertion.digest, since=since)
