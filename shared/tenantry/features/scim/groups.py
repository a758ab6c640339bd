"""Creating, changing and deleting a directory's groups."""

from collections.abc import Set
from dataclasses import dataclass, replace
from functools import partial

from tenantry.access.commit import commit_unaudited
from tenantry.access.credentials.scim_auth import Directory
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.features.scim import roles
from tenantry.records.audit import AuditAction, Change
from tenantry.records.enterprise.scim import handles
from tenantry.records.enterprise.scim.groups import (
    GROUP_MEMBERS,
    MOST_GROUPS,
    SCIM_GROUP,
    GroupMembers,
    ScimGroup,
    all_members_of,
    group_at,
    guards_of_group,
    members_at,
    roles_at,
)
from tenantry.records.enterprise.scim.handles import SCIM_GUARD, name_for
from tenantry.records.enterprise.scim.users import MOST_IN_ALL, ScimUser, entry_at
from tenantry.table import tallies, transaction
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class WholeGroup:
    group: ScimGroup
    member_ids: Set[str]


def blank(directory: Directory) -> WholeGroup:
    now = clock.now()
    return WholeGroup(ScimGroup(ids.new_id("scg"), directory.org.id, "", None, now, now), set())


def find(directory: Directory, group_id: str) -> WholeGroup:
    tx, org_id = directory.tx, directory.org.id
    if ids.is_id("scg", group_id):
        tx.expect(members_at(org_id, group_id))
        if group := tx.get(group_at(org_id, group_id)):
            return WholeGroup(group, tx.need(members_at(org_id, group_id)).entry_ids)
    raise Refusal(Code.NOT_FOUND, "Group not found.")


def with_members(directory: Directory, group: ScimGroup) -> WholeGroup:
    members = directory.tx.peek(members_at(group.org_id, group.id))
    return WholeGroup(group, members.entry_ids if members else set())


def save(directory: Directory, before: WholeGroup | None, wanted: WholeGroup) -> WholeGroup:
    """A member that the directory does not have is left out. It may have been erased, and the IdP cannot know."""
    tx, group, had = directory.tx, wanted.group, before.member_ids if before else set()
    if handles.guarded(tx, group.org_id, name_for("group_name", group.name)) not in (None, group.id):
        raise Refusal(Code.NAME_TAKEN, "Another group already has this displayName.")
    after = WholeGroup(group, (wanted.member_ids & had) | _existing(group.org_id, wanted.member_ids - had))
    if after == before:
        return after
    if len(after.member_ids) > MOST_IN_ALL or not (
        before or tallies.try_add_one(tx, group.org_id, "scim_groups", at_most=MOST_GROUPS)
    ):
        raise Refusal(
            Code.LIMIT_REACHED,
            f"A directory can have up to {MOST_GROUPS} groups, each with up to {MOST_IN_ALL:,} members. "
            "Remove a group or some members.",
        )
    after = replace(after, group=replace(group, updated_at=clock.now()))
    tx.put(SCIM_GROUP, after.group)
    if before is None or after.member_ids != had:
        tx.put(GROUP_MEMBERS, GroupMembers.of(group, after.member_ids))
    _commit(directory, "directory_group.updated" if before else "directory_group.created", before, after)
    return after


def delete(directory: Directory, whole: WholeGroup) -> None:
    tx, group = directory.tx, whole.group
    tx.delete(SCIM_GROUP, group)
    tx.delete_at(members_at(group.org_id, group.id))
    tallies.subtract_one(tx, group.org_id, "scim_groups")
    _commit(directory, "directory_group.deleted", whole, None)


def remove_from_all(entry: ScimUser) -> None:
    """Before the entry is deleted. No role follows from it, since its user leaves the org."""

    def attempt(group_id: str, tx: Transaction) -> None:
        if group := tx.get(group_at(entry.org_id, group_id)):
            tx.put(
                GROUP_MEMBERS,
                GroupMembers.of(group, tx.need(members_at(entry.org_id, group_id)).entry_ids - {entry.id}),
            )
            commit_unaudited(tx, entry.org_id)

    for members in (each for each in all_members_of(entry.org_id) if entry.id in each.entry_ids):
        transaction.run(partial(attempt, members.group_id))


def _existing(org_id: str, entry_ids: Set[str]) -> set[str]:
    reader = Transaction()  # apart from the caller's, whose commit could not be conditioned on so many items
    refs = [entry_at(org_id, each) for each in entry_ids if ids.is_id("scu", each)]
    reader.expect(*refs)
    return {entry.id for entry in map(reader.peek, refs) if entry}


def _commit(directory: Directory, action: AuditAction, before: WholeGroup | None, after: WholeGroup | None) -> None:
    tx, group = directory.tx, next(each.group for each in (after, before) if each)
    handles.move(tx, SCIM_GUARD, *(guards_of_group(each.group if each else None) for each in (before, after)))
    old, new = ({"name": each.group.name, "members": len(each.member_ids)} if each else {} for each in (before, after))
    mapping, had, has = (
        tx.get(roles_at(group.org_id)),
        *(each.member_ids if each else set() for each in (before, after)),
    )
    if mapping and group.id in mapping.roles and had != has:
        roles.stage_roles(tx, group.org_id, mapping.roles)
        new["changes_roles"] = True
    directory.commit(Change(action, group.id, group.org_id, before=old, after=new))
