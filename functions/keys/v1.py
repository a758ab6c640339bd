from tenantry.access.gate import Gate
from tenantry.base.errors import Code
from tenantry.features.keys import privileges, usecases
from tenantry.features.keys.inputs import KeyChanges, KeyFilter, NewKey, Rotation
from tenantry.features.keys.shapes import ApiKey, key_shape
from tenantry.records.credentials.keys import IssuedKey, no_such_key
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, OptionalBody, PatchBody, Query

routes = Routes(V1)

UNMINTABLE = (Code.NO_ACTIVE_ORG, Code.ROLE_EXCEEDS_CALLER, Code.ENV_NOT_FOUND, Code.LIMIT_REACHED)
UNREVOKABLE = (Code.KEY_NOT_FOUND, Code.ROLE_EXCEEDS_CALLER, Code.ALREADY_REVOKED)
_UNCHANGEABLE = (Code.KEY_NOT_FOUND, Code.ROLE_EXCEEDS_CALLER, Code.KEY_REVOKED, Code.KEY_EXPIRED)


class IssuedApiKey(ApiKey):
    key: str


@routes.post("/v1/api-keys", status=201, idempotent=True, refuses=[*UNMINTABLE, Code.ENVIRONMENT_MISMATCH])
def mint_key(gate: Gate, body: Body[NewKey]) -> IssuedApiKey:
    """Create an API key.

    Creates an organization key, or a project key if you pass `project_id`. The secret is returned in `key` and is only
    shown once.
    """
    access = gate.project_or_org(body.project_id())
    return _issued_shape(usecases.mint_key(access, body.read_for(access, privileges.managing(access))))


@routes.get("/v1/api-keys", refuses=[Code.NO_ACTIVE_ORG])
def list_keys(gate: Gate, query: Query[KeyFilter]) -> List[ApiKey]:
    """List API keys.

    Returns the organization keys, or one project's keys if you pass `project_id`. Revoked keys are included.
    """
    access = gate.project_or_org(query.project_id())
    wanted = query.read_for(access, privileges.listing(access))
    return list_shape(
        usecases.list_keys(access, wanted, wanted.matches, newest_first=wanted.order == "newest"), key_shape
    )


@routes.get("/v1/api-keys/{key_id}", refuses=[Code.KEY_NOT_FOUND, Code.ROLE_EXCEEDS_CALLER])
def get_key(gate: Gate, key_id: str) -> ApiKey:
    """Get an API key.

    The secret isn't included.
    """
    return key_shape(usecases.get_key(gate.scope_of("key", key_id, no_such_key()), key_id))


@routes.patch("/v1/api-keys/{key_id}", refuses=_UNCHANGEABLE)
def update_key(gate: Gate, key_id: str, body: PatchBody[KeyChanges]) -> ApiKey:
    """Update an API key.

    Renames or disables a key, or changes its restrictions. Changes take effect on the next request, and also apply to
    the key's previous secret.

    You need permission to create the key with both its old and its new settings. To disable a key, you only need
    permission to revoke it.
    """
    access = gate.scope_of("key", key_id, no_such_key())
    key = usecases.find_key(access, key_id)
    changes = body.read_over_for(
        lambda: key_shape(usecases.changeable_key(access, key)), access, privileges.revoking(access)
    )
    return key_shape(usecases.update_key(access, key, changes))


@routes.post("/v1/api-keys/{key_id}/rotate", idempotent=True, refuses=_UNCHANGEABLE)
def rotate_key(gate: Gate, key_id: str, body: OptionalBody[Rotation]) -> IssuedApiKey:
    """Rotate an API key.

    Gives the key a new secret. The previous secret works until `grace_expires_at` or the next rotation.

    Send an `Idempotency-Key` header. Without one, a retry rotates the key again and invalidates the secret that your
    servers are still using.
    """
    access = gate.scope_of("key", key_id, no_such_key())
    key = usecases.find_key(access, key_id)
    return _issued_shape(usecases.rotate_key(access, key, body.read_for(access, privileges.managing(access))))


@routes.delete("/v1/api-keys/{key_id}", refuses=UNREVOKABLE)
def revoke_key(gate: Gate, key_id: str) -> ApiKey:
    """Revoke an API key.

    Takes effect immediately and can't be undone. The key's previous secret stops working too.
    """
    access = gate.scope_of("key", key_id, no_such_key())
    return key_shape(usecases.revoke_key(access, usecases.find_key(access, key_id)))


def _issued_shape(issued: IssuedKey) -> IssuedApiKey:
    return {**key_shape(issued.key), "key": issued.secret}
