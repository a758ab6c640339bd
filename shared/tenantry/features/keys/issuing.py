"""The things that can happen to a key, staged in a transaction. The use cases decide whether they may."""

from dataclasses import replace

from tenantry.access.credentials import key_secrets
from tenantry.base import clock
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal
from tenantry.records.audit import AuditAction, Change
from tenantry.records.credentials.keys import GRACE, KEY, MOST_KEYS, Grace, IssuedKey, Key, grace_at, key_at, keys_of
from tenantry.records.tenancy.invites import end_invites_of_key
from tenantry.table import tallies
from tenantry.table.dynamo import Conflict
from tenantry.table.transaction import Transaction

_FIXED = ("role", "environment", "primary", "env_name", "cell_scopes", "prefix")
_CHANGEABLE = ("name", "expires_at", "permissions", "allowed_ips", "rate_limit_per_minute", "metadata")


def stage_new_key(tx: Transaction, key: Key) -> list[Change]:
    """At the limit, an expired key makes room."""
    changes = [_change_of("key.created", None, key, (*_FIXED, *_CHANGEABLE))]
    if not tallies.try_add_one(tx, key.scope_id, "keys", at_most=MOST_KEYS):
        expired = next((each for each in keys_of(key.scope_id) if each.status == "expired"), None)
        if expired is None:
            raise Refusal(
                Code.LIMIT_REACHED,
                f"A project or organization can have up to {MOST_KEYS:,} API keys, not counting revoked ones. "
                "Revoke a key before you create another.",
            )
        if (expired := tx.need(key_at(expired.id))).status != "expired":
            raise Conflict
        changes.append(_end(tx, expired)[1])
    tx.put(KEY, key)
    return changes


def stage_first_secret(tx: Transaction, blank: Key) -> tuple[IssuedKey, list[Change]]:
    issued = _with_new_secret(blank)
    return issued, stage_new_key(tx, issued.key)


def stage_update(tx: Transaction, before: Key, after: Key) -> Change:
    tx.put(KEY, after)
    return _change_of("key.updated", before, after, (*_CHANGEABLE, "enabled"))


def stage_rotation(tx: Transaction, key: Key, grace_seconds: int) -> tuple[IssuedKey, list[Change]]:
    """There is one grace row for each key, so writing it ends the secret from before."""
    grace_expires_at = clock.later(clock.now(), grace_seconds)
    issued = _with_new_secret(replace(key, grace_expires_at=grace_expires_at))
    tx.put(KEY, issued.key)
    if grace_seconds and key.secret_digest:
        grace = Grace(key.id, key.scope_id, key.secret_digest, issued.key.generation, grace_expires_at)
        tx.put(GRACE, grace, overwrite=True)
    else:
        tx.delete_at(grace_at(key.id))
        end_invites_of_key(tx, key.id)
    return issued, [_change_of("key.rotated", key, issued.key, ("prefix", "grace_expires_at"))]


def stage_revocation(tx: Transaction, key: Key) -> tuple[Key, Change]:
    if key.generation:  # a primary key can be revoked before it is ever issued and counted
        tallies.subtract_one(tx, key.scope_id, "keys")
    return _end(tx, key)


def _end(tx: Transaction, key: Key) -> tuple[Key, Change]:
    revoked = replace(key, revoked_at=clock.now(), secret_digest=None, grace_expires_at=None)
    tx.put(KEY, revoked)
    tx.delete_at(grace_at(key.id))
    return revoked, _change_of("key.revoked", key, revoked, ("revoked_at",))


def _with_new_secret(key: Key) -> IssuedKey:
    new = key_secrets.generate(key)
    key = replace(key, prefix=new.prefix, secret_digest=tokens.digest(new.text), generation=key.generation + 1)
    return IssuedKey(key, new.text, clock.now())


def _change_of(action: AuditAction, before: Key | None, after: Key, facts: tuple[str, ...]) -> Change:
    old, new = ({fact: getattr(key, fact) for fact in facts} if key else {} for key in (before, after))
    return Change(action, after.id, after.org_id, after.project_id, old, new)
