"""What stays of someone who has left: the keys that they made, and their entry."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import chain

from tenantry.access.commit import commit, commit_unaudited
from tenantry.access.credentials.scim_auth import directory_id_of
from tenantry.features.keys.issuing import stage_revocation
from tenantry.features.scim import groups
from tenantry.records.audit import AuditEntry
from tenantry.records.credentials.keys import Key, key_at, keys_of
from tenantry.records.enterprise.connections import sso_of
from tenantry.records.enterprise.scim.users import entries_with_email, entry_at, entry_bound_to, replace_entry
from tenantry.records.tenancy.orgs import org_at
from tenantry.records.tenancy.projects import project_at, projects_of
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

_PAGE = 1000


def is_deprovisioning(entry: AuditEntry) -> bool:
    return entry.action == "member.removed" and entry.actor_id == directory_id_of(entry.org_id or "")


def revoke_keys(removal: AuditEntry) -> Iterator[None]:
    """For the worker, if the org has asked for it. It may be stopped after any step, and run twice at once."""
    org_id = removal.org_id or ""
    if not sso_of(Transaction(), org_id).revoke_keys_on_deprovision:
        return
    for scope_id in chain([org_id], (project.id for project in projects_of(org_id, None, _PAGE))):
        for key in keys_of(scope_id, None, _PAGE):
            if key.created_by == removal.target_id and key.created_at <= removal.created_at and not key.revoked_at:
                transaction.run(partial(_revoke, key, removal.request_id))
        yield


def erase_entries(org_id: str, user_id: str, emails: Collection[str]) -> None:
    """Those of a deleted user. One with their email that is matched to someone else is that person's."""

    def attempt(entry_id: str, tx: Transaction) -> None:
        entry = tx.get(entry_at(org_id, entry_id))
        if entry and entry.user_id in (None, user_id) and tx.get(org_at(org_id)):
            groups.remove_from_all(entry)
            replace_entry(tx, entry, None)
            commit_unaudited(tx, org_id)

    reader = Transaction()
    by_email = (entry for email in emails for entry in entries_with_email(reader, org_id, email))
    for entry in filter(None, (entry_bound_to(reader, org_id, user_id), *by_email)):
        transaction.run(partial(attempt, entry.id))


def _revoke(seen: Key, request_id: str, tx: Transaction) -> None:
    key, org = tx.get(key_at(seen.id)), tx.get(org_at(seen.org_id))
    project = tx.get(project_at(seen.project_id)) if seen.project_id else None
    if key and org and not key.revoked_at and (project or not key.project_id):
        _, change = stage_revocation(tx, key)
        commit(tx, directory_id_of(org.id), request_id, change)
