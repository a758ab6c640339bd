"""v1: the apps and agents that people have let in."""

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.base.validation.paging import Paging
from tenantry.features.oauth import grants
from tenantry.features.oauth.grants import GrantShape, grant_shape
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Query

routes = Routes(V1)


class RevokedGrant(TypedDict):
    id: str
    revoked: bool


@routes.get("/v1/me/grants", callers="people")
def list_my_grants(gate: Gate, query: Query[Paging]) -> List[GrantShape]:
    """List your connected apps.

    Returns a grant for each app or agent that can act on your behalf, newest first.
    """
    return list_shape(grants.list_own(gate.person(), query.read()), grant_shape)


@routes.delete("/v1/me/grants/{grant_id}", callers="people", refuses=[Code.GRANT_NOT_FOUND])
def revoke_my_grant(gate: Gate, grant_id: str) -> RevokedGrant:
    """Disconnect an app.

    Revokes the grant. Its tokens stop working immediately.
    """
    return {"id": grants.revoke_own(gate.person(), grant_id).id, "revoked": True}


@routes.get("/v1/orgs/{org_id}/grants")
def list_org_grants(gate: Gate, org_id: str, query: Query[Paging]) -> List[GrantShape]:
    """List an organization's agents.

    Returns a grant for each agent that a member has connected to one of its projects, newest first.
    """
    access = gate.org(org_id)
    return list_shape(grants.list_in_org(access, query.read_for(access, Action.LIST_AGENTS)), grant_shape)


@routes.delete("/v1/orgs/{org_id}/grants/{grant_id}", refuses=[Code.GRANT_NOT_FOUND])
def revoke_org_grant(gate: Gate, org_id: str, grant_id: str) -> RevokedGrant:
    """Disconnect an agent.

    Revokes the grant. Its tokens stop working immediately.
    """
    return {"id": grants.revoke_in_org(gate.org(org_id), grant_id).id, "revoked": True}
