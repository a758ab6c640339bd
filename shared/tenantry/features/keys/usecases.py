from collections.abc import Iterator
from dataclasses import replace

from tenantry.access import key_secrets
from tenantry.access.callers import KeyHolder, Operator
from tenantry.access.grants import Access, ProjectAccess
from tenantry.access.idempotency import IdempotentCall
from tenantry.access.key_auth import find_by_secret
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal, Unavailable, invalid
from tenantry.base.inputs import to_json_or_none
from tenantry.base.paging import Page, Paging, paginate
from tenantry.features.keys import issuing, privileges
from tenantry.features.keys.inputs import NewKey, Rotation
from tenantry.records.activity import with_last_use
from tenantry.records.keys import MOST_KEYS, IssuedKey, Key, key_at, keys_of, no_such_key
from tenantry.records.projects import PROJECT, Environment, project_at
from tenantry.table import tallies


def mint_key(access: Access, new: NewKey) -> IssuedKey:
    """Pins the key when `access` is to a project."""
    access.require(privileges.managing(access))
    blank = Key(
        id=ids.new_scoped_id("key", access.scope_id),
        org_id=access.org.id,
        project_id=access.project_id,
        name=new.name,
        role=new.role,
        environment=_environment_for(access, new),
        created_by=access.caller.id,
        created_at=clock.now(),
        expires_at=new.expires_at,
        env_name=new.env_name,
        cell_scopes_json=to_json_or_none(new.cell_scopes),
    )
    if denial := privileges.denial_to_issue(access, blank):
        raise denial
    access.tx.expect(tallies.tally_at(access.scope_id, "keys"))
    retry = IdempotentCall(access.caller, IssuedKey, access.scope_id, new)
    if first := retry.first_answer():
        return first
    # After the replay, because the time and the project's envs may have moved on since the first answer.
    _check_new_key(access, new)
    issued, change = issuing.stage_first_secret(access.tx, blank)
    retry.remember(issued)
    access.caller.commit(change)
    return issued


def list_keys(access: Access, paging: Paging) -> Page[Key]:
    page = paginate(
        f"keys {access.scope_id}", paging, lambda after: all_keys(access, after, paging.limit + 1), lambda key: key.id
    )
    return replace(page, items=with_last_use(access.tx, page.items))


def all_keys(access: Access, after: str | None = None, first_page: int = MOST_KEYS) -> Iterator[Key]:
    access.require(privileges.listing(access))
    return (key for key in keys_of(access.scope_id, after, first_page) if not privileges.denial_to_touch(access, key))


def find_key(access: Access, key_id: str) -> Key:
    key = access.tx.get(key_at(key_id)) if _is_key_of(access, key_id) else None
    if key is None:
        raise no_such_key()
    return with_last_use(access.tx, [key])[0]


def look_up_key(operator: Operator, secret: str) -> Key:
    key_id = key_secrets.key_id_of(secret)
    found = find_by_secret(operator.tx, key_id, secret) if key_id else None
    if found is None:
        raise Refusal(Code.KEY_NOT_FOUND, "That is no key's secret, or it was revoked or rotated away.")
    return with_last_use(operator.tx, [found.key])[0]


def primary_key(access: ProjectAccess) -> Key:
    """Until it is first rotated or revoked it is not stored, and has no secret."""
    project = access.project
    if project.primary_key_id:
        return access.tx.need(key_at(project.primary_key_id))
    key_id, now = ids.new_scoped_id("key", project.id), clock.now()
    blank = Key(key_id, project.org_id, project.id, "Primary", "member", project.environment, access.caller.id, now)
    blank = replace(blank, primary=True)
    return replace(blank, prefix=key_secrets.head_of(blank))


def rotate_key(access: Access, key: Key, rotation: Rotation) -> IssuedKey:
    # A primary key is its project's only one, and has no lasting id before its first rotation.
    retry = IdempotentCall(access.caller, IssuedKey, access.scope_id if key.primary else key.id, rotation)
    if first := _replay_for_previous_secret(access, key, retry):
        return first
    access.require(privileges.managing(access))
    if denial := privileges.denial_to_issue(access, key):
        raise denial
    if first := retry.first_answer():
        return first
    if key.revoked_at:
        raise Refusal(Code.KEY_REVOKED, "This key is revoked for good and cannot be rotated. Mint another.")
    if clock.has_passed(key.expires_at):
        raise Refusal(Code.KEY_EXPIRED, "This key has expired, and a new secret would not work. Mint another.")

    _link_primary(access, key)
    if key.generation:
        issued, change = issuing.stage_rotation(access.tx, key, rotation.grace_seconds)
    else:
        issued, change = issuing.stage_first_secret(access.tx, key)
    retry.remember(issued)
    access.caller.commit(change)
    return issued


def revoke_key(access: Access, key: Key) -> Key:
    access.require(privileges.revoking(access))
    if denial := privileges.denial_to_touch(access, key):
        raise denial
    if key.revoked_at:
        raise Refusal(Code.ALREADY_REVOKED, f"This key was already revoked, at {key.revoked_at}.")
    _link_primary(access, key)
    revoked, change = issuing.stage_revocation(access.tx, key)
    access.caller.commit(change)
    return revoked


def _is_key_of(access: Access, key_id: str) -> bool:
    return ids.is_scoped_id("key", key_id) and ids.scope_of(key_id) == access.scope_id


def _link_primary(access: Access, key: Key) -> None:
    if key.primary and isinstance(access, ProjectAccess) and access.project.primary_key_id is None:
        access.tx.put(PROJECT, replace(access.project, primary_key_id=key.id))


def _replay_for_previous_secret(access: Access, key: Key, retry: IdempotentCall[IssuedKey]) -> IssuedKey | None:
    """A key that rotated itself and lost the answer holds only its previous secret, which may ask for that again."""
    caller = access.caller
    if not (isinstance(caller, KeyHolder) and caller.grace_expires_at and caller.id == key.id):
        return None
    try:
        first = retry.first_answer()
    except Refusal as refusal:
        if isinstance(refusal, Unavailable):
            raise
        return None  # anything but that replay is refused for being read-only
    return first if first and first.key.generation == key.generation else None


def _environment_for(access: Access, new: NewKey) -> Environment:
    if isinstance(access, ProjectAccess):
        return access.project.environment
    if chosen := new.environment or (access.calling_key and access.calling_key.environment):
        return chosen
    return access.tx.need(project_at(access.caller.request.project_header or access.org.default_project_id)).environment


def _check_new_key(access: Access, new: NewKey) -> None:
    if clock.has_passed(new.expires_at):
        raise invalid("expires_at", "is in the past. Give a time to come, or none for a key that never expires.")
    if not isinstance(access, ProjectAccess):
        for field in ("env_name", "cell_scopes"):
            if getattr(new, field) is not None:
                raise invalid(field, "is only for a pinned key. Give a project_id too.")
        return
    project = access.project
    if new.environment not in (None, project.environment):
        message = f"environment: a key of this project is {project.environment}, as the project is."
        raise Refusal(Code.ENVIRONMENT_MISMATCH, message, field="environment")
    if new.env_name is not None and new.env_name not in project.envs:
        message = f"env_name: must be one of the project's envs ({', '.join(project.envs) or 'it has none'})."
        raise Refusal(Code.ENV_NOT_FOUND, message, field="env_name")
