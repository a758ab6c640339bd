"""v1: turning on an org's SCIM, and what its groups mean."""

from pydantic import ConfigDict
from typing_extensions import TypeAliasType, TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.base.validation.inputs import Input
from tenantry.features.scim import settings
from tenantry.records.roles import GrantableOrgRole
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

from .settings import TurnedOff

routes = Routes(V1, callers="people and root keys")

_NOT_ALLOWED = (Code.FEATURE_MISSING, Code.SSO_LOCKED)

RolesByGroup = TypeAliasType("RolesByGroup", dict[str, GrantableOrgRole])


class ScimToken(TypedDict):
    base_url: str
    token: str


class GroupRoles(Input):
    """The organization role for each group, by the group's SCIM ID."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, GrantableOrgRole]


@routes.post("/v1/orgs/{org_id}/scim-token", status=201, callers="people", refuses=[*_NOT_ALLOWED, Code.SSO_INACTIVE])
def create_scim_token(gate: Gate, org_id: str) -> ScimToken:
    """Create a SCIM token.

    Turns on SCIM, or replaces the current token. The new token is only shown once. The previous token keeps working for
    24 hours.
    """
    return {"base_url": gate.request.base_url + settings.BASE_PATH, "token": settings.create_token(gate.org(org_id))}


@routes.delete("/v1/orgs/{org_id}/scim-token")
def delete_scim_token(gate: Gate, org_id: str) -> TurnedOff:
    """Turn off SCIM.

    Revokes the organization's SCIM tokens.
    """
    access = gate.org(org_id)
    settings.turn_off(access)
    return {"org_id": access.org.id, "deleted": True}


@routes.get("/v1/orgs/{org_id}/scim-roles")
def get_scim_roles(gate: Gate, org_id: str) -> RolesByGroup:
    """Get group role mappings.

    Returns the organization role that each directory group grants.
    """
    return settings.status(gate.org(org_id)).roles


@routes.put("/v1/orgs/{org_id}/scim-roles", callers="people", refuses=_NOT_ALLOWED)
def put_scim_roles(gate: Gate, org_id: str, body: Body[GroupRoles]) -> RolesByGroup:
    """Set group role mappings.

    Maps directory groups to organization roles. Each member gets the highest role among their groups, or the default
    role if none is mapped. Changes take effect within seconds.
    """
    access = gate.org(org_id)
    roles = dict(body.read_for(access, Action.SET_UP_SSO).model_extra or {})
    settings.map_roles(access, roles)
    return roles
