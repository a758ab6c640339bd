"""Changes to a membership, staged in a transaction. The use cases and SCIM decide whether they may happen."""

from tenantry.features.invites.validity import delete_dead_invites
from tenantry.records.audit import Change
from tenantry.records.people.departures import record_departure
from tenantry.records.people.users import USER, user_at
from tenantry.records.tenancy.members import (
    MEMBERSHIP,
    Membership,
    end_membership,
    mark_removal,
    removal_of,
    role_change_of,
)
from tenantry.table.transaction import Transaction


def stage_change(tx: Transaction, before: Membership, after: Membership) -> Change:
    delete_dead_invites(after.org_id, after.user_id)
    tx.put(MEMBERSHIP, after)
    return role_change_of(before, after)


def stage_removal(tx: Transaction, membership: Membership, *, was_removed: bool, by_directory: bool = False) -> Change:
    if user := tx.get(user_at(membership.user_id)):
        tx.put(USER, user.left(membership.org_id))
        record_departure(tx, user.id, membership.org_id, was_removed=was_removed, by_directory=by_directory)
    end_membership(tx, membership, (user or membership).email)
    mark_removal(tx, membership.org_id, membership.user_id)
    return removal_of(membership)
