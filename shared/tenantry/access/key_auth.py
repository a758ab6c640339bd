"""From a key's secret to its holder. Nothing is cached, so a revocation holds from the moment it commits."""

from tenantry.access import key_secrets
from tenantry.access.callers import KeyHolder
from tenantry.access.requests import RequestContext
from tenantry.base import clock, ids, telemetry, tokens
from tenantry.base.cache import LocalCache
from tenantry.base.clock import MINUTE, Timestamp
from tenantry.base.errors import Refusal, Unavailable, unauthorized
from tenantry.records.activity import stamp_use
from tenantry.records.keys import Key, grace_at, key_at
from tenantry.records.orgs import org_at
from tenantry.records.projects import project_at
from tenantry.table.transaction import Transaction

_stamped: LocalCache[str, bool] = LocalCache(capacity=10_000, seconds=MINUTE)


def authenticate_key(context: RequestContext) -> KeyHolder:
    tx, credential = context.tx, context.request.credential or ""
    key_id = key_secrets.key_id_of(credential)
    if key_id is None:
        raise unauthorized("Send an API key in the header 'Authorization: Bearer <key>', and check that it is whole.")
    scope_id = ids.scope_of(key_id)
    pinned = ids.is_id("prj", scope_id)
    tx.expect(key_at(key_id))
    # A key's row outlives its project or org until the sweep, so it counts only together with them.
    project = tx.get(project_at(scope_id)) if pinned else None
    parent_exists = project is not None if pinned else tx.get(org_at(scope_id)) is not None
    key = tx.get(key_at(key_id))
    if key is None or key.revoked_at or not parent_exists:
        raise _not_valid()
    grace_expires_at = None if tokens.matches(credential, key.secret_digest) else _grace_of(tx, key, credential)
    if clock.has_passed(key.expires_at):
        raise unauthorized(f"This key expired at {key.expires_at}. Mint a new one.")
    if project and key.env_name is not None and key.env_name not in project.envs:
        raise unauthorized(f"This key is scoped to the env '{key.env_name}', which its project no longer has.")
    _note_use(key)
    return KeyHolder(tx, context.request, key, project, grace_expires_at)


def _grace_of(tx: Transaction, key: Key, credential: str) -> Timestamp:
    """Until when the credential works as the key's previous secret."""
    if key.grace_expires_at is None or clock.has_passed(key.grace_expires_at):
        raise _not_valid()
    grace = tx.peek(grace_at(key.id))
    if grace is None or grace.generation < key.generation:
        # A batch is no snapshot: it can hold the key from after a rotation and this row from before it.
        grace = tx.peek_again(grace_at(key.id))
    # TTL deletes days late, so the row being there proves nothing.
    if grace is None or clock.has_passed(grace.expires_at) or not tokens.matches(credential, grace.secret_digest):
        raise _not_valid()
    return grace.expires_at


def _note_use(key: Key) -> None:
    if _stamped.get(key.id):
        return
    now = clock.now()
    a_minute_ago = clock.later(now, -MINUTE)
    if key.last_used_at is None or key.last_used_at <= a_minute_ago:
        _stamped.put(key.id, True)
        try:
            stamp_use(key, now, unless_since=a_minute_ago)
        except Unavailable as error:
            telemetry.warn("last_used_at was not written", error.__cause__ or error, key_id=key.id)


def _not_valid() -> Refusal:
    return unauthorized("This key is not valid. It may have been revoked or rotated, or its project deleted.")
