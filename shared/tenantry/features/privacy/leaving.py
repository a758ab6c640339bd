"""Deleting a user. The sweep then erases their name and email from what their orgs have stored."""

from tenantry.access.callers import Caller
from tenantry.base.errors import Code, Refusal
from tenantry.records.audit import Change
from tenantry.records.people.users import User, remove_user
from tenantry.records.tenancy.members import end_membership, membership_at, removal_of
from tenantry.records.tenancy.orgs import org_at

# A transaction takes 100 actions. Leaving an org takes six, and the rest up to 22. The sweep sees to any further orgs.
_ORGS_LEFT_AT_ONCE = 12


def delete_user(caller: Caller, user: User) -> None:
    """`caller` is that user, or the operator."""
    tx = caller.tx
    require_no_org(caller, user)
    org_ids = user.org_ids[:_ORGS_LEFT_AT_ONCE]
    tx.expect(*map(org_at, org_ids), *(membership_at(org_id, user.id) for org_id in org_ids))
    changes = [Change("user.deleted", user.id, None)]
    for org_id in org_ids:
        if tx.get(org_at(org_id)) and (membership := tx.get(membership_at(org_id, user.id))):
            end_membership(tx, membership, user.email)
            changes.append(removal_of(membership))
    remove_user(tx, user)
    caller.commit(*changes)


def require_no_org(caller: Caller, user: User) -> None:
    if user.owned_orgs:
        who = "You still own" if caller.id == user.id else "This user still owns"
        raise Refusal(Code.OWNS_ORG, f"{who} an organization. Transfer or delete it first.")
