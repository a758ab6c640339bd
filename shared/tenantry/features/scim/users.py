"""Creating, changing and deleting a directory's users."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from tenantry.access import failure_log
from tenantry.access.credentials.scim_auth import Directory
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.features.members.staging import stage_removal
from tenantry.features.scim import groups, matching, roles
from tenantry.records.audit import AuditAction, Change
from tenantry.records.enterprise.scim import handles
from tenantry.records.enterprise.scim.handles import name_for
from tenantry.records.enterprise.scim.users import ScimUser, entries_of, entry_at, replace_entry
from tenantry.records.tenancy.members import membership_at
from tenantry.table import tallies

_OWNER_STAYS = (
    "Your identity provider deactivated the organization's owner, but an owner cannot be removed. "
    "Transfer ownership, then remove them."
)


def blank(directory: Directory) -> ScimUser:
    now = clock.now()
    return ScimUser(ids.new_id("scu"), directory.org.id, "", None, [], "", True, "{}", now, now)


def find(directory: Directory, entry_id: str) -> ScimUser:
    entry = directory.tx.get(entry_at(directory.org.id, entry_id)) if ids.is_id("scu", entry_id) else None
    if entry is None:
        raise Refusal(Code.NOT_FOUND, "User not found.")
    return entry


def page(directory: Directory, skip: int, count: int) -> tuple[list[ScimUser], int]:
    """With how many there are in all."""
    total = tallies.current(directory.tx, directory.org.id, "scim_users")
    entries = entries_of(directory.org.id, first_page=skip + count) if count and skip < total else iter(())
    return list(islice(entries, skip, skip + count)), total


def candidates(directory: Directory, wanted: dict[str, str]) -> Iterator[ScimUser]:
    """Those that may have these values. Without an attribute that leads anywhere, that is all of them."""
    tx, org_id = directory.tx, directory.org.id
    if "id" in wanted:
        entry_ids = [wanted["id"]] if ids.is_id("scu", wanted["id"]) else []
    elif "username" in wanted:
        entry_ids = list(filter(None, [handles.guarded(tx, org_id, name_for("user_name", wanted["username"]))]))
    elif "externalid" in wanted:
        entry_ids = list(handles.pointed_to(org_id, name_for("external_id", wanted["externalid"])))
    else:
        return entries_of(org_id)
    refs = [entry_at(org_id, each) for each in entry_ids]
    tx.expect(*refs)
    return filter(None, map(tx.peek, refs))


def save(directory: Directory, before: ScimUser | None, after: ScimUser) -> ScimUser:
    """A deactivation removes the member in the same commit."""
    tx = directory.tx
    if handles.guarded(tx, after.org_id, name_for("user_name", after.user_name)) not in (None, after.id):
        raise Refusal(Code.NAME_TAKEN, "Another user already has this userName.")
    if before and not after.is_active:  # Entra ID renames a user in the request that deactivates them
        after = replace(after, user_id=matching.with_member(tx, replace(before, is_active=False)).user_id)
    after = matching.with_member(tx, after)
    if after == before:
        return after
    replace_entry(tx, before, after := replace(after, updated_at=clock.now()))
    is_deactivated = not after.is_active and (before is None or before.is_active or before.user_id != after.user_id)
    change = _change_of("directory_user.updated" if before else "directory_user.created", before, after)
    is_newly_in_effect = before and after.user_id and after.is_active and not (before.user_id and before.is_active)
    if is_newly_in_effect and roles.mapped_role(tx, after):
        change = replace(change, after={**change.after, "changes_roles": True})
    _commit(directory, change, leaver_id=after.user_id if is_deactivated else None)
    return after


def delete(directory: Directory, entry: ScimUser) -> None:
    directory.request.once("leave groups", partial(groups.remove_from_all, entry))
    leaver_id = matching.with_member(directory.tx, replace(entry, is_active=False)).user_id
    replace_entry(directory.tx, entry, None)
    _commit(directory, _change_of("directory_user.deleted", entry, None), leaver_id)


def _commit(directory: Directory, change: Change, leaver_id: str | None) -> None:
    tx, org = directory.tx, directory.org
    membership = tx.get(membership_at(org.id, leaver_id)) if leaver_id and leaver_id != org.owner_id else None
    removal = [stage_removal(tx, membership, was_removed=True, by_directory=True)] if membership else []
    directory.commit(change, *removal)
    if leaver_id == org.owner_id:
        failure_log.record(org.id, "scim", _OWNER_STAYS)


def _change_of(action: AuditAction, before: ScimUser | None, after: ScimUser | None) -> Change:
    """It has no name or email, so that an erasure need not find it."""
    entry = next(each for each in (after, before) if each)
    old, new = ({"active": each.is_active, "user_id": each.user_id} if each else {} for each in (before, after))
    return Change(action, entry.id, entry.org_id, before=old, after=new)
