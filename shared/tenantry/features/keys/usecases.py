from collections.abc import Callable, Iterator
from dataclasses import replace

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import KeyHolder, Operator
from tenantry.access.credentials import key_secrets
from tenantry.access.credentials.key_auth import find_by_secret
from tenantry.access.idempotency import IdempotentCall
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal, Unavailable
from tenantry.base.validation.inputs import check_renaming, given, to_json_or_none
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.invites.validity import delete_dead_invites
from tenantry.features.keys import checks, issuing, privileges
from tenantry.features.keys.inputs import KeyChanges, NewKey, Rotation
from tenantry.records.credentials.keys import MOST_KEYS, IssuedKey, Key, key_at, keys_of, no_such_key
from tenantry.records.metering.activity import with_last_use
from tenantry.records.tenancy.projects import PROJECT, Environment, project_at
from tenantry.table import tallies


def mint_key(access: Access, new: NewKey) -> IssuedKey:
    """Pins the key when `access` is to a project."""
    access.require(privileges.managing(access))  # before the default project is read for its environment
    blank = blank_key(access, new)
    _require_issuing(access, blank)
    access.caller.require_proven_email()
    access.tx.expect(tallies.tally_at(access.scope_id, "keys"))
    retry = IdempotentCall(access.caller, IssuedKey, access.scope_id, new)
    if first := retry.first_answer():
        return first
    # After the replay, because the time and the project's envs may have moved on since the first answer.
    checks.check_new_key(access, new, blank)
    issued, changes = issuing.stage_first_secret(access.tx, blank)
    retry.remember(issued)
    access.caller.commit(*changes)
    return issued


def blank_key(access: Access, new: NewKey) -> Key:
    """With no secret yet."""
    key_id, environment = ids.new_scoped_id("key", access.scope_id), _environment_for(access, new)
    plain = Key(
        key_id, access.org.id, access.project_id, new.name, new.role, environment, access.caller.id, clock.now()
    )
    scoped = replace(plain, env_name=new.env_name, cell_scopes_json=to_json_or_none(new.cell_scopes))
    return _with_controls(scoped, new)


def get_key(access: Access, key_id: str) -> Key:
    key = find_key(access, key_id)
    access.require(privileges.listing(access))
    if denial := privileges.denial_to_touch(access, key):
        raise denial
    return key


def changeable_key(access: Access, key: Key) -> Key:
    """Refuses a key that the caller could not change in any way."""
    _require_revoking(access, key)
    checks.require_alive(key, "changed")
    return key


def update_key(access: Access, before: Key, changes: KeyChanges) -> Key:
    """Needs the right to create the key both as it was and as it becomes, unless all that it does is disable it."""
    after = _with_controls(before, changes)
    if after in (before, replace(before, enabled=False)):
        _require_revoking(access, before)
    else:
        _require_issuing(access, before, after)
    checks.require_alive(before, "changed")
    check_renaming(before.name, after.name)
    checks.check_controls(access.tx, before, after)
    if after != before:
        if before.is_restricted or not before.enabled:
            delete_dead_invites(before.org_id, before.id)
        access.caller.commit(issuing.stage_update(access.tx, before, after))
    return after


def list_keys(
    access: Access, paging: Paging, matches: Callable[[Key], bool] | None = None, *, newest_first: bool = False
) -> Page[Key]:
    page = paginate(
        f"keys {access.scope_id}{' newest' if newest_first else ''}",
        paging,
        lambda after: all_keys(access, after, paging.limit + 1, newest_first=newest_first),
        lambda key: key.id,
        matches,
    )
    return replace(page, items=with_last_use(access.tx, page.items))


def all_keys(
    access: Access, after: str | None = None, first_page: int = MOST_KEYS, *, newest_first: bool = False
) -> Iterator[Key]:
    access.require(privileges.listing(access))
    keys = keys_of(access.scope_id, after, first_page, newest_first=newest_first)
    return (key for key in keys if not privileges.denial_to_touch(access, key))


def find_key(access: Access, key_id: str) -> Key:
    key = access.tx.get(key_at(key_id)) if _is_key_of(access, key_id) else None
    if key is None:
        raise no_such_key()
    return with_last_use(access.tx, [key])[0]


def look_up_key(operator: Operator, secret: str) -> Key:
    found = find_by_secret(operator.tx, secret)
    if found is None:
        raise Refusal(Code.KEY_NOT_FOUND, "No API key has that secret. The key may have been revoked or rotated.")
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
    _require_issuing(access, key)
    if first := retry.first_answer():
        return first
    checks.require_alive(key, "rotated")

    _link_primary(access, key)
    if key.generation:
        issued, changes = issuing.stage_rotation(access.tx, key, rotation.grace_seconds)
    else:
        access.caller.require_proven_email()
        issued, changes = issuing.stage_first_secret(access.tx, key)
    retry.remember(issued)
    access.caller.commit(*changes)
    return issued


def revoke_key(access: Access, key: Key) -> Key:
    _require_revoking(access, key)
    if key.revoked_at:
        raise Refusal(Code.ALREADY_REVOKED, f"This API key was already revoked at {key.revoked_at}.")
    _link_primary(access, key)
    revoked, change = issuing.stage_revocation(access.tx, key)
    access.caller.commit(change)
    return revoked


def _require_issuing(access: Access, *keys: Key) -> None:
    access.require(privileges.managing(access))
    for key in keys:
        if denial := privileges.denial_to_issue(access, key):
            raise denial


def _require_revoking(access: Access, key: Key) -> None:
    access.require(privileges.revoking(access))
    if denial := privileges.denial_to_touch(access, key):
        raise denial


def _with_controls(key: Key, controls: NewKey | KeyChanges) -> Key:
    fields = {name: value for name, value in given(controls).items() if name in KeyChanges.model_fields}
    if "allowed_ips" in fields:
        fields["allowed_ips"] = fields["allowed_ips"] or None
    if "metadata" in fields:
        fields["metadata_json"] = to_json_or_none(fields.pop("metadata"))
    return replace(key, **fields)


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
