"""The org roles that follow from a directory's groups."""

import secrets
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from tenantry.access.commit import commit
from tenantry.access.credentials.scim_auth import directory_id_of
from tenantry.base.batches import batched
from tenantry.features.members.staging import stage_change
from tenantry.records.audit import AuditEntry
from tenantry.records.enterprise.connections import Sso, sso_of
from tenantry.records.enterprise.scim.groups import GROUP_ROLES, GroupRoles, members_at, roles_at
from tenantry.records.enterprise.scim.tokens import is_scim_on
from tenantry.records.enterprise.scim.users import ScimUser, bindings_in, entry_at
from tenantry.records.roles import GrantableOrgRole, rank
from tenantry.records.tenancy.members import membership_at, memberships_of
from tenantry.records.tenancy.orgs import org_at
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

_MEMBERS_A_STEP = 25  # a transaction takes 100 actions, and each takes three


def stage_roles(tx: Transaction, org_id: str, roles: dict[str, GrantableOrgRole]) -> None:
    tx.put(GROUP_ROLES, GroupRoles(org_id, roles, secrets.token_hex(6)))


def mapped_role(tx: Transaction, entry: ScimUser) -> GrantableOrgRole | None:
    """None if no mapped group has the entry."""
    mapping = tx.get(roles_at(entry.org_id))
    return _highest_roles(mapping).get(entry.id) if mapping else None


def may_change_roles(entry: AuditEntry) -> bool:
    return entry.action == "scim.roles_updated" or not entry.changes.keys().isdisjoint(
        ("changes_roles", "default_role")
    )


def apply_roles(org_id: str, request_id: str) -> Iterator[None]:
    """For the worker. It may be stopped after any step, and run twice at once."""
    reader = Transaction()
    mapping, sso = reader.peek(roles_at(org_id)), sso_of(reader, org_id)
    if not (mapping and mapping.roles and is_scim_on(reader, org_id)):
        return
    highest, bindings = _highest_roles(mapping), bindings_in(org_id)
    due = {user_id: highest.get(entry_id, sso.default_role) for user_id, entry_id in bindings.items()}
    differing = (each.user_id for each in memberships_of(org_id) if due.get(each.user_id, each.role) != each.role)
    for user_ids in batched(differing, _MEMBERS_A_STEP):
        # An IdP leaves an inactive user in their groups. If an admin invites them back, the invite's role stands.
        refs = [entry_at(org_id, bindings[each]) for each in user_ids]
        reader.expect(*refs)
        active = {entry.user_id for entry in map(reader.peek, refs) if entry and entry.is_active}
        roles = {each: due[each] for each in user_ids if each in active}
        yield transaction.run(partial(_set_roles, mapping, sso, roles, request_id))


def _set_roles(
    mapping: GroupRoles, sso: Sso, due: Mapping[str, GrantableOrgRole], request_id: str, tx: Transaction
) -> None:
    refs = [membership_at(sso.org_id, user_id) for user_id in due]
    tx.expect(*refs, roles_at(sso.org_id))
    org = tx.get(org_at(sso.org_id))
    if org is None or tx.get(roles_at(org.id)) != mapping or sso_of(tx, org.id).default_role != sso.default_role:
        return  # whatever changed that has an entry of its own on the way
    changes = [
        stage_change(tx, each, replace(each, role=due[each.user_id]))
        for each in filter(None, map(tx.get, refs))
        if each.user_id != org.owner_id and each.role != due[each.user_id]
    ]
    if changes:
        commit(tx, directory_id_of(org.id), request_id, *changes)


def _highest_roles(mapping: GroupRoles) -> dict[str, GrantableOrgRole]:
    """By entry. The members are read after the mapping, so its version vouches for them."""
    reader, lowest_first = Transaction(), sorted(mapping.roles, key=lambda group_id: rank(mapping.roles[group_id]))
    refs = [members_at(mapping.org_id, group_id) for group_id in lowest_first]
    reader.expect(*refs)
    groups = filter(None, map(reader.peek, refs))
    return {entry_id: mapping.roles[each.group_id] for each in groups for entry_id in each.entry_ids}
