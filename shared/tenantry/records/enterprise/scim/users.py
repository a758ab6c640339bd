"""A directory's entry for a person. It belongs to the org, and never creates or edits a user."""

from collections.abc import Iterator
from dataclasses import dataclass

from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.records.enterprise.scim import handles
from tenantry.records.enterprise.scim.handles import SCIM_GUARD, SCIM_POINTER, Handle, name_for
from tenantry.table import dynamo, tallies
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction

MOST_ACTIVE, MOST_IN_ALL = 5000, 20_000


@dataclass(frozen=True)
class ScimUser:
    id: str
    org_id: str
    user_name: str
    external_id: str | None
    emails: list[str]  # in ASCII; the ones that it is matched by
    label: str
    is_active: bool
    attributes_json: str  # as SCIM shows them
    created_at: Timestamp
    updated_at: Timestamp
    user_id: str | None = None  # once it is matched


SCIM_USER = Kind("scim_user", ScimUser, key=("{org_id}", "scim_user#{id}"))


def entry_at(org_id: str, entry_id: str) -> Ref[ScimUser]:
    return SCIM_USER.at(org_id=org_id, id=entry_id)


def entries_of(org_id: str, after: str | None = None, first_page: int = 1000) -> Iterator[ScimUser]:
    """Oldest first."""
    return map(SCIM_USER.decode, dynamo.query(org_id, "scim_user#", after=after, first_page=first_page))


def entry_bound_to(tx: Transaction, org_id: str, user_id: str) -> ScimUser | None:
    entry_id = handles.guarded(tx, org_id, f"user#{user_id}")
    return tx.need(entry_at(org_id, entry_id)) if entry_id else None


def entries_with_email(tx: Transaction, org_id: str, email: str) -> list[ScimUser]:
    refs = [entry_at(org_id, each) for each in handles.pointed_to(org_id, name_for("email", email))]
    tx.expect(*refs)
    return [entry for entry in map(tx.peek, refs) if entry and email in entry.emails]


def bindings_in(org_id: str) -> dict[str, str]:
    """Each matched user's entry."""
    guards = map(SCIM_GUARD.decode, dynamo.query(org_id, "scim_guard#user#"))
    return {guard.name.removeprefix("user#"): guard.target_id for guard in guards}


def guards_of(entry: ScimUser | None) -> set[Handle]:
    if entry is None:
        return set()
    names = [name_for("user_name", entry.user_name), *([f"user#{entry.user_id}"] if entry.user_id else [])]
    return {Handle(entry.org_id, name, entry.id) for name in names}


def pointers_of(entry: ScimUser | None) -> set[Handle]:
    if entry is None:
        return set()
    names = [name_for("email", each) for each in entry.emails]
    names += [name_for("external_id", entry.external_id)] if entry.external_id else []
    return {Handle(entry.org_id, name, entry.id) for name in names}


def replace_entry(tx: Transaction, before: ScimUser | None, after: ScimUser | None) -> None:
    """Also creates and deletes one. The caller has seen that its name and its user are free."""
    if after:
        tx.put(SCIM_USER, after)
    elif before:
        tx.delete(SCIM_USER, before)
    handles.move(tx, SCIM_GUARD, guards_of(before), guards_of(after))
    handles.move(tx, SCIM_POINTER, pointers_of(before), pointers_of(after))
    org_id = next(each.org_id for each in (before, after) if each)
    tx.expect(tallies.tally_at(org_id, "scim_users"), tallies.tally_at(org_id, "scim_active"))
    _count(tx, org_id, "scim_users", MOST_IN_ALL, before is not None, after is not None)
    _count(tx, org_id, "scim_active", MOST_ACTIVE, bool(before and before.is_active), bool(after and after.is_active))


def _count(tx: Transaction, org_id: str, counted: tallies.Counted, most: int, did: bool, does: bool) -> None:
    if did and not does:
        tallies.subtract_one(tx, org_id, counted)
    if does and not did and not tallies.try_add_one(tx, org_id, counted, at_most=most):
        limits = f"{MOST_ACTIVE:,} active users, and {MOST_IN_ALL:,} users in total"
        raise Refusal(Code.LIMIT_REACHED, f"A directory can have up to {limits}. Deactivate or delete some users.")
