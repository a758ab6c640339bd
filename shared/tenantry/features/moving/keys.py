"""Importing a key from a file, which can say more of it than the API's import can."""

from dataclasses import replace

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import Operator
from tenantry.base import clock, ids
from tenantry.base.errors import invalid
from tenantry.features.keys import importing
from tenantry.features.moving.inputs import KeyRow
from tenantry.features.moving.outcomes import Outcome
from tenantry.features.moving.references import expect_user, find_user, need_org, need_project
from tenantry.records.credentials.imported_secrets import IMPORTED_SECRET, ImportedSecret, insert_imported_secret
from tenantry.records.credentials.keys import GRACE, LONGEST_GRACE, Grace, Key, key_at
from tenantry.records.tenancy.projects import PROJECT
from tenantry.table import tallies
from tenantry.table.transaction import Transaction

_IN_TEST_PROJECT = (
    "The project is a test project, so its keys verify as test keys. "
    "Production keys need a live project, and an imported key cannot move to another."
)
_NO_CREATOR = "created_by does not match any user, so the key is shown as created by the operator."


def import_key(operator: Operator, row: KeyRow) -> Outcome:
    tx, digest = operator.tx, importing.digest_in(row)
    tx.expect(IMPORTED_SECRET.at(digest=digest))
    if row.created_by:
        expect_user(tx, row.created_by)
    access = _place_of(operator, row)
    if earlier := _earlier_key(access, row, digest):
        return _outcome(row, earlier, is_new=False)

    key = importing.key_from(access, row)
    creator = find_user(tx, row.created_by) if row.created_by else None
    key = replace(
        key,
        id=row.id or key.id,
        created_by=creator.id if creator else key.created_by,
        created_at=row.created_at or key.created_at,
    )
    if row.primary:
        key = _made_primary(access, key)
    importing.commit_import(access, row, _with_previous_secret(tx, key, row), digest)
    return _outcome(row, key, is_new=True)


def _place_of(operator: Operator, row: KeyRow) -> Access:
    if row.project_id and not (row.org or row.org_key):
        if ids.is_id("prj", row.project_id):
            operator.tx.expect(tallies.tally_at(row.project_id, "keys"))
        return need_project(operator, row.project_id)
    if row.project_id or not row.org:
        raise invalid("project_id", "set either project_id or org, but not both. An organization key requires org.")
    access = need_org(operator, row.org)
    scope_id = access.org.id if row.org_key else access.org.default_project_id
    operator.tx.expect(tallies.tally_at(scope_id, "keys"))
    return access if row.org_key else need_project(operator, scope_id)


def _earlier_key(access: Access, row: KeyRow, digest: str) -> Key | None:
    if row.id and ids.scope_of(row.id) != access.scope_id:
        raise invalid("id", "belongs to a key in another project or organization.")
    imported = access.tx.get(IMPORTED_SECRET.at(digest=digest))
    key_id = imported.key_id if imported else row.id
    key = access.tx.get(key_at(key_id)) if key_id else None
    # The org's default may have been another project at the time.
    is_in_place = key and (key.org_id == access.org.id if row.org else key.scope_id == access.scope_id)
    if imported and not is_in_place:
        raise importing.hash_taken()
    return key


def _made_primary(access: Access, key: Key) -> Key:
    if not isinstance(access, ProjectAccess) or access.project.primary_key_id:
        raise invalid("primary", "can be set only on a project key, and only if the project has no primary key yet.")
    access.tx.put(PROJECT, replace(access.project, primary_key_id=key.id))
    return replace(key, primary=True)


def _with_previous_secret(tx: Transaction, key: Key, row: KeyRow) -> Key:
    """A key that was rotated just before its export still has clients that send the old secret."""
    if not (row.previous_hash and row.grace_expires_at) or clock.has_passed(row.grace_expires_at):
        return key
    if tx.get(IMPORTED_SECRET.at(digest=row.previous_hash)):
        raise importing.hash_taken("previous_hash")
    expires_at = min(row.grace_expires_at, clock.later(clock.now(), LONGEST_GRACE))
    insert_imported_secret(tx, ImportedSecret(row.previous_hash, key.id))
    tx.put(GRACE, Grace(key.id, key.scope_id, row.previous_hash, key.generation, expires_at))
    return replace(key, grace_expires_at=expires_at)


def _outcome(row: KeyRow, key: Key, *, is_new: bool) -> Outcome:
    notices = {
        _IN_TEST_PROJECT: key.environment == "test" and row.environment is None,
        _NO_CREATOR: is_new and row.created_by and not ids.is_id("usr", key.created_by),
    }
    facts = {"id": key.id, "environment": key.environment}
    return Outcome("created" if is_new else "unchanged", facts, [text for text, applies in notices.items() if applies])
