"""The three things that can happen to a key, staged in a transaction. The use cases decide whether they may."""

from dataclasses import replace

from tenantry.access import key_secrets
from tenantry.base import clock, tokens
from tenantry.base.errors import Code, Refusal
from tenantry.records.audit import AuditAction, Change
from tenantry.records.invites import end_invites_of_key
from tenantry.records.keys import GRACE, KEY, MOST_KEYS, Grace, IssuedKey, Key, grace_at
from tenantry.table import tallies
from tenantry.table.transaction import Transaction


def stage_first_secret(tx: Transaction, blank: Key) -> tuple[IssuedKey, Change]:
    if not tallies.try_add_one(tx, blank.scope_id, "keys", at_most=MOST_KEYS):
        raise Refusal(Code.LIMIT_REACHED, f"A project or org has at most {MOST_KEYS:,} unrevoked keys. Revoke some.")
    issued = _stage_secret(tx, blank)
    facts = ("name", "role", "environment", "primary", "expires_at", "env_name", "cell_scopes", "prefix")
    return issued, _change_of("key.created", None, issued.key, facts)


def stage_rotation(tx: Transaction, key: Key, grace_seconds: int) -> tuple[IssuedKey, Change]:
    """There is one grace row for each key, so writing it ends the secret from before."""
    grace_expires_at = clock.later(clock.now(), grace_seconds)
    issued = _stage_secret(tx, replace(key, grace_expires_at=grace_expires_at))
    if grace_seconds and key.secret_digest:
        grace = Grace(key.id, key.scope_id, key.secret_digest, issued.key.generation, grace_expires_at)
        tx.put(GRACE, grace, overwrite=True)
    else:
        tx.delete_at(grace_at(key.id))
        end_invites_of_key(tx, key.id)
    return issued, _change_of("key.rotated", key, issued.key, ("prefix", "grace_expires_at"))


def stage_revocation(tx: Transaction, key: Key) -> tuple[Key, Change]:
    revoked = replace(key, revoked_at=clock.now(), secret_digest=None, grace_expires_at=None)
    tx.put(KEY, revoked)
    tx.delete_at(grace_at(key.id))
    if key.generation:  # a primary key can be revoked before it is ever issued and counted
        tallies.subtract_one(tx, key.scope_id, "keys")
    return revoked, _change_of("key.revoked", key, revoked, ("revoked_at",))


def _stage_secret(tx: Transaction, key: Key) -> IssuedKey:
    new = key_secrets.generate(key)
    key = replace(key, prefix=new.prefix, secret_digest=tokens.digest(new.text), generation=key.generation + 1)
    tx.put(KEY, key)
    return IssuedKey(key, new.text, clock.now())


def _change_of(action: AuditAction, before: Key | None, after: Key, facts: tuple[str, ...]) -> Change:
    old, new = ({fact: getattr(key, fact) for fact in facts} if key else {} for key in (before, after))
    return Change(action, after.id, after.org_id, after.project_id, old, new)
