"""From a key's secret to its holder. Nothing is cached, so a revocation holds from the moment it commits."""

from typing import NamedTuple

from tenantry.access.callers import KeyHolder
from tenantry.access.credentials import key_secrets
from tenantry.access.requests import RequestContext
from tenantry.base import clock, ids
from tenantry.base.clock import Timestamp
from tenantry.base.crypto import tokens
from tenantry.base.errors import unauthorized
from tenantry.records.credentials.imported_secrets import imported_key_id
from tenantry.records.credentials.keys import Key, grace_at, key_at
from tenantry.records.stage.product import current_product, expect_product
from tenantry.records.tenancy.orgs import Org, org_at, org_is_suspended
from tenantry.records.tenancy.plans import plan_of
from tenantry.records.tenancy.projects import Project, project_at
from tenantry.table.transaction import Transaction


class Found(NamedTuple):
    key: Key
    org: Org
    pinned_project: Project | None
    grace_expires_at: Timestamp | None  # set for the previous secret


def chosen_credential(context: RequestContext) -> str | None:
    """A key beside a bearer token counts only if that token is none of ours. So a bad one of ours has no fallback."""
    bearer, key = context.request.credential, context.request.api_key
    takes_key = key and bearer and key != bearer and not _is_ours(context.tx, bearer) and _is_ours(context.tx, key)
    return key if takes_key else bearer


def _is_ours(tx: Transaction, credential: str) -> bool:
    return key_secrets.looks_like_ours(credential) or imported_key_id(tx, credential) is not None


def authenticate_key(context: RequestContext) -> KeyHolder:
    tx, credential = context.tx, context.request.credential or ""
    found = find_by_secret(tx, credential) if credential else None
    if found is None and key_secrets.key_id_of(credential):
        raise unauthorized(
            "Invalid API key. The key may have been revoked or rotated, or its project may have been deleted."
        )
    if found is None:
        raise unauthorized(
            "Missing or invalid API key. Send a complete, active key in the header 'Authorization: Bearer <key>'."
        )
    key, org, project, grace_expires_at = found
    if clock.has_passed(key.expires_at):
        raise unauthorized(f"This API key expired at {key.expires_at}. Create a new key.")
    if not key.enabled:
        raise unauthorized("This API key is disabled. Ask an admin to enable it.")
    if project and key.env_name is not None and key.env_name not in project.envs:
        raise unauthorized(
            f"This API key is scoped to the env '{key.env_name}', which was removed from its project. "
            "Add the env back, or use another key."
        )
    if org.suspended:
        raise org_is_suspended()
    context.request.used_key = key
    return KeyHolder(tx, context.request, key, org, plan_of(tx, org), project, grace_expires_at)


def find_by_secret(tx: Transaction, secret: str) -> Found | None:
    """None unless the secret is a key's current one, or its previous one in its grace."""
    key = _key_claimed_by(tx, secret)
    if key is None or key.revoked_at:
        return None
    is_current = tokens.matches(secret, key.secret_digest)
    grace_expires_at = None if is_current else _grace_of(tx, key, secret)
    if not (is_current or grace_expires_at):
        return None
    # A key's row outlives its project or org until the sweep, so it counts only together with them.
    project, org = tx.get(project_at(key.project_id)) if key.project_id else None, tx.get(org_at(key.org_id))
    return Found(key, org, project, grace_expires_at) if org and (project or not key.project_id) else None


def _key_claimed_by(tx: Transaction, secret: str) -> Key | None:
    """One of our own shape can be imported too, from another stage."""
    if (own_id := key_secrets.key_id_of(secret)) and (key := _read_key(tx, own_id)):
        return key
    imported_id = imported_key_id(tx, secret)
    return _read_key(tx, imported_id) if imported_id else None


def _read_key(tx: Transaction, key_id: str) -> Key | None:
    scope_id = ids.scope_of(key_id)
    tx.expect(project_at(scope_id) if ids.is_id("prj", scope_id) else org_at(scope_id))
    expect_product(tx)
    key = tx.get(key_at(key_id))
    current_product(tx)  # keeps what rode along, whatever becomes of the key
    return key


def _grace_of(tx: Transaction, key: Key, secret: str) -> Timestamp | None:
    """Until when it works as the key's previous secret."""
    if key.grace_expires_at is None or clock.has_passed(key.grace_expires_at):
        return None
    grace = tx.peek(grace_at(key.id))
    if grace is None or grace.generation < key.generation:
        # A batch is no snapshot: it can hold the key from after a rotation and this row from before it.
        grace = tx.peek_again(grace_at(key.id))
    # TTL deletes days late, so the row being there proves nothing.
    if grace is None or clock.has_passed(grace.expires_at) or not tokens.matches(secret, grace.secret_digest):
        return None
    return grace.expires_at
