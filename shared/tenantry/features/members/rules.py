"""The checks that every change to a person's role shares."""

from tenantry.access.admission import Access
from tenantry.base import ids
from tenantry.base.errors import Code, Refusal, forbidden
from tenantry.records.roles import Role
from tenantry.records.tenancy.members import Membership, membership_at


def find_member(access: Access, user_id: str) -> Membership:
    membership = access.tx.get(membership_at(access.org.id, user_id)) if ids.is_id("usr", user_id) else None
    if membership is None:
        raise Refusal(
            Code.MEMBER_NOT_FOUND,
            "That person is not a member of this organization. Check the user ID, or invite them.",
        )
    return membership


def protect_owner(role: Role | None, code: Code) -> None:
    if role == "owner":
        raise Refusal(code, "You cannot remove the owner or change their role. Transfer ownership first.")


def may_touch(access: Access, user_id: str, role: Role) -> bool:
    """Changes and removals reach the people below the caller, and the caller themselves, but never an owner."""
    return role != "owner" and (user_id == access.caller.id or access.outranks(role))


def require_may_touch(access: Access, user_id: str, role: Role) -> None:
    if not may_touch(access, user_id, role):
        raise forbidden(f"You can only change or remove members whose role is below your own ({access.role}).")
