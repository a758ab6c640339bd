"""The tokens API: a project's keys, except its primary one, by slugs or by ids."""

from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from tenantry.access.admission import ProjectAccess
from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.inputs import Input, Name, Time
from tenantry.features.keys import usecases
from tenantry.features.keys.inputs import CellScopes, NewKey
from tenantry.records.credentials.keys import Key, no_such_key
from tenantry.records.roles import ProjectRole
from tenantry.web.routing import Routes
from tenantry.web.surfaces import TOKENS
from tenantry.web.wire import Body

from .v1 import UNMINTABLE, UNREVOKABLE

routes = Routes(TOKENS)

_BY_SLUGS = "/{org_slug}/{project_slug}/tokens"
_BY_IDS = "/orgs/{org_id}/projects/{project_id}/tokens"


class NewToken(Input):
    name: Name
    role: ProjectRole = "member"
    expires_at: Annotated[Time | None, Field(alias="expiresAt")] = None
    env_name: Annotated[str | None, Field(alias="envName")] = None
    cell_scopes: Annotated[CellScopes | None, Field(alias="cellScopes")] = None


class Token(TypedDict):
    id: str
    name: str
    tokenPrefix: str
    role: ProjectRole
    envName: str | None
    cellScopes: list[Any] | None
    expiresAt: Timestamp | None
    enabled: bool
    createdAt: Timestamp


class CreatedToken(Token):
    token: str


class RevokedToken(TypedDict):
    id: str
    revoked: bool


@routes.get(_BY_SLUGS, refuses=[Code.NO_ACTIVE_ORG])
def list_tokens_by_slug(gate: Gate, org_slug: str, project_slug: str) -> list[Token]:
    """List tokens by project slug.

    Secrets aren't included.
    """
    return _list(gate.project_in(org_slug, slug=project_slug))


@routes.post(_BY_SLUGS, status=201, idempotent=True, refuses=UNMINTABLE)
def create_token_by_slug(gate: Gate, org_slug: str, project_slug: str, body: Body[NewToken]) -> CreatedToken:
    """Create a token by project slug.

    The secret is only shown once.
    """
    return _create(gate.project_in(org_slug, slug=project_slug), body)


@routes.delete(_BY_SLUGS + "/{token_id}", refuses=[*UNREVOKABLE, Code.NO_ACTIVE_ORG])
def revoke_token_by_slug(gate: Gate, org_slug: str, project_slug: str, token_id: str) -> RevokedToken:
    """Revoke a token by project slug."""
    return _revoke(gate.project_in(org_slug, slug=project_slug), token_id)


@routes.get(_BY_IDS, refuses=[Code.NO_ACTIVE_ORG])
def list_tokens(gate: Gate, org_id: str, project_id: str) -> list[Token]:
    """List tokens.

    Returns a project's tokens. Secrets aren't included.
    """
    return _list(gate.project_in(org_id, project_id=project_id))


@routes.post(_BY_IDS, status=201, idempotent=True, refuses=UNMINTABLE)
def create_token(gate: Gate, org_id: str, project_id: str, body: Body[NewToken]) -> CreatedToken:
    """Create a token.

    The secret is only shown once.
    """
    return _create(gate.project_in(org_id, project_id=project_id), body)


@routes.delete(_BY_IDS + "/{token_id}", refuses=[*UNREVOKABLE, Code.NO_ACTIVE_ORG])
def revoke_token(gate: Gate, org_id: str, project_id: str, token_id: str) -> RevokedToken:
    """Revoke a token."""
    return _revoke(gate.project_in(org_id, project_id=project_id), token_id)


def _list(access: ProjectAccess) -> list[Token]:
    return [_shape(key) for key in usecases.all_keys(access) if not key.primary and not key.revoked_at]


def _create(access: ProjectAccess, body: Body[NewToken]) -> CreatedToken:
    new = NewKey(**dict(body.read_for(access, Action.MANAGE_PROJECT_KEYS)))
    try:
        issued = usecases.mint_key(access, new)
    except Refusal as refusal:
        # The use case names fields as v1 spells them.
        refusal.message = refusal.message.replace("expires_at:", "expiresAt:").replace("env_name:", "envName:")
        raise
    return {**_shape(issued.key), "token": issued.secret}


def _revoke(access: ProjectAccess, token_id: str) -> RevokedToken:
    key = usecases.find_key(access, token_id)
    if key.primary or key.revoked_at:
        raise no_such_key()
    return {"id": usecases.revoke_key(access, key).id, "revoked": True}


def _shape(key: Key) -> Token:
    return {
        "id": key.id,
        "name": key.name,
        "tokenPrefix": key.prefix,
        "role": key.role,
        "envName": key.env_name,
        "cellScopes": key.cell_scopes,
        "expiresAt": key.expires_at,
        "enabled": key.is_active,
        "createdAt": key.created_at,
    }
