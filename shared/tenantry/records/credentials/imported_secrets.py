"""Secrets that were issued elsewhere. They carry no id of ours, so their hash leads to their key."""

from dataclasses import dataclass
from typing import get_args

from tenantry.base.cache import LocalCache
from tenantry.base.crypto import tokens
from tenantry.base.settings import settings
from tenantry.records.stage.milestones import MILESTONE, Milestone
from tenantry.table.kinds import Kind
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class ImportedSecret:
    """It is never deleted, so that importing it again cannot revive a secret that has ended."""

    digest: str
    key_id: str


IMPORTED_SECRET = Kind("imported_secret", ImportedSecret, key=("hash#{digest}", "key"))

_FIRST_IMPORT = MILESTONE.at(name="keys_imported")
_has_imports: LocalCache[str, bool] = LocalCache(capacity=1, seconds=5)


def imported_key_id(tx: Transaction, secret: str, *, must_be_sure: bool = False) -> str | None:
    """On a stage with no imported keys it reads nothing, except to check every few seconds for a first import."""
    if not (must_be_sure or _stage_has_imports(tx)):
        return None
    refs = [IMPORTED_SECRET.at(digest=tokens.digest(secret, algorithm)) for algorithm in get_args(tokens.Algorithm)]
    tx.expect(*refs)
    # Under two hashes the first import counts, or the second would be a way to revive it.
    key_id = min((found.key_id for found in map(tx.peek, refs) if found), default=None)
    if key_id:
        _has_imports.put(settings().table_name, True)
    return key_id


def insert_imported_secret(tx: Transaction, imported: ImportedSecret) -> None:
    tx.put(IMPORTED_SECRET, imported)
    if tx.peek(_FIRST_IMPORT) is None:
        tx.put(MILESTONE, Milestone("keys_imported"), overwrite=True)
    _has_imports.clear()


def _stage_has_imports(tx: Transaction) -> bool:
    known = _has_imports.get(settings().table_name)
    if known is None:
        _has_imports.put(settings().table_name, known := tx.peek(_FIRST_IMPORT) is not None)
    return known
