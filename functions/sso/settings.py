"""v1: an org's SSO connection."""

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.features.sso import connections
from tenantry.features.sso.inputs import NewConnection, SsoChanges
from tenantry.features.sso.shapes import SsoSettings, sso_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody

routes = Routes(V1, callers="people and root keys")

_PATH = "/v1/orgs/{org_id}/sso"


class TurnedOff(TypedDict):
    org_id: str
    deleted: bool


@routes.get(_PATH)
def get_sso(gate: Gate, org_id: str) -> SsoSettings:
    """Get the SSO connection.

    Includes the URLs to enter in your identity provider.
    """
    return sso_shape(gate.org(org_id))


@routes.put(_PATH, callers="people", refuses=[Code.FEATURE_MISSING, Code.SSO_LOCKED])
def put_sso(gate: Gate, org_id: str, body: Body[NewConnection]) -> SsoSettings:
    """Connect an identity provider.

    Also renews the certificates or secret of an existing connection. A new identity provider takes effect after the
    owner completes a test sign-in at `test_url`.
    """
    access = gate.org(org_id)
    return sso_shape(access, connections.connect(access, body.read_for(access, Action.SET_UP_SSO)))


@routes.patch(_PATH, callers="people", refuses=[Code.FEATURE_MISSING, Code.SSO_LOCKED, Code.SSO_INACTIVE])
def update_sso(gate: Gate, org_id: str, body: PatchBody[SsoChanges]) -> SsoSettings:
    """Update the SSO connection.

    Changes who can join through SSO, or renews the metadata or client secret.
    """
    access = gate.org(org_id)
    changes = body.read_over_for(lambda: sso_shape(access), access, Action.SET_UP_SSO)
    return sso_shape(access, connections.update(access, changes))


@routes.delete(_PATH, refuses=[Code.SSO_ENFORCED, Code.SSO_LOCKED])
def delete_sso(gate: Gate, org_id: str) -> TurnedOff:
    """Turn off SSO.

    Also turns off SCIM. Sessions that were authenticated only through SSO are revoked.
    """
    access = gate.org(org_id)
    connections.disconnect(access)
    return {"org_id": access.org.id, "deleted": True}
