"""Taking over keys that were issued elsewhere, by their hashes."""

import base64
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from tenantry.access import visibility
from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.access.credentials.operators import in_own_transaction
from tenantry.base import ids
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation.inputs import parse
from tenantry.features.keys import checks, issuing
from tenantry.features.keys.inputs import ImportedKey, KeyByHash
from tenantry.features.keys.usecases import blank_key
from tenantry.records.credentials.imported_secrets import IMPORTED_SECRET, ImportedSecret, insert_imported_secret
from tenantry.records.credentials.keys import Key
from tenantry.records.tenancy.projects import Environment, no_such_project
from tenantry.table import tallies

_BINARY_LITERAL = r"^(\\+x|0x|[Xx]')|'$"  # what PostgreSQL, MySQL and SQLite put around hex


@dataclass(frozen=True)
class Imported:
    key_id: str
    is_new: bool
    environment: Environment


def import_key(operator: Operator, row: object) -> Imported | Refusal:
    """What is wrong with the row is returned. What would stop every row, such as an outage, is raised."""
    try:
        if not isinstance(row, dict):
            raise invalid("keys", "each item must be an object.")
        is_unnamed = row.get("name") is None or not str(row["name"]).strip()
        new = parse(ImportedKey, {field: value for field, value in row.items() if field != "name" or not is_unnamed})
        return in_own_transaction(operator, partial(import_row, new=new))
    except Refusal as refusal:
        if refusal.code in (Code.UNAUTHORIZED, Code.UNAVAILABLE):
            raise
        return refusal


def import_row(operator: Operator, new: ImportedKey) -> Imported:
    digest = digest_in(new)
    tx, guard = operator.tx, IMPORTED_SECRET.at(digest=digest)
    if not ids.is_id("prj", new.project_id):
        raise no_such_project()
    tx.expect(guard, tallies.tally_at(new.project_id, "keys"))
    access = visibility.project(operator, new.project_id)
    if access is None:
        raise no_such_project()
    if earlier := tx.get(guard):
        if ids.scope_of(earlier.key_id) != new.project_id:
            raise hash_taken()
        return Imported(earlier.key_id, is_new=False, environment=access.project.environment)

    key = key_from(access, new)
    commit_import(access, new, key, digest)
    return Imported(key.id, is_new=True, environment=key.environment)


def key_from(access: Access, new: KeyByHash) -> Key:
    return replace(blank_key(access, new), prefix=new.prefix or "", generation=1)


def commit_import(access: Access, new: KeyByHash, key: Key, digest: str) -> None:
    """The caller has seen that the digest is nobody's yet."""
    checks.check_new_key(access, new, key)
    insert_imported_secret(access.tx, ImportedSecret(digest, key.id))
    access.caller.commit(*issuing.stage_new_key(access.tx, replace(key, secret_digest=digest)))


def hash_taken(field: str = "hash") -> Refusal:
    return Refusal(Code.HASH_TAKEN, f"{field}: was already imported for another project.", field=field)


def digest_in(new: KeyByHash) -> str:
    """In lower-case hex."""
    of_nothing = tokens.digest("", new.algorithm)
    text, digest = re.sub("[\r\n]", "", new.hash.strip()).removeprefix(f"{new.algorithm}$$"), ""
    digits = re.sub(_BINARY_LITERAL, "", text)
    if len(digits) == len(of_nothing) and re.fullmatch("[0-9A-Fa-f]+", digits):
        digest = digits.lower()
    else:
        with suppress(ValueError):
            bare = text.rstrip("=")
            digest = base64.b64decode(bare + "=" * (-len(bare) % 4), altchars="-_", validate=True).hex()
    if len(digest) != len(of_nothing):
        raise invalid("hash", f"must be the unsalted {new.algorithm} hash of the whole secret, in hex or base64.")
    if digest == of_nothing:
        raise invalid("hash", "is the hash of an empty secret. Check how the hash was exported.")
    return digest
