"""v1: an org's verified domains."""

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.features.sso import domains
from tenantry.features.sso.inputs import NewDomain
from tenantry.features.sso.shapes import Domain, domain_shape
from tenantry.web.lists import List
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

routes = Routes(V1, callers="people and root keys")
_NOT_ALLOWED = (Code.FEATURE_MISSING, Code.SSO_LOCKED)


class DeletedDomain(TypedDict):
    domain: str
    deleted: bool


@routes.get("/v1/orgs/{org_id}/domains")
def list_domains(gate: Gate, org_id: str) -> List[Domain]:
    """List domains.

    Returns the email domains that the organization has added.
    """
    return {"data": list(map(domain_shape, domains.list_domains(gate.org(org_id)))), "next_cursor": None}


@routes.post("/v1/orgs/{org_id}/domains", status=201, callers="people", refuses=[*_NOT_ALLOWED, Code.LIMIT_REACHED])
def claim_domain(gate: Gate, org_id: str, body: Body[NewDomain]) -> Domain:
    """Add a domain.

    Claims an email domain for SSO. The response includes a TXT record to add to the domain's DNS.
    """
    access = gate.org(org_id)
    return domain_shape(domains.claim_domain(access, body.read_for(access, Action.SET_UP_SSO).domain))


@routes.post(
    "/v1/orgs/{org_id}/domains/{domain}/verify",
    callers="people",
    refuses=[*_NOT_ALLOWED, Code.DOMAIN_NOT_FOUND, Code.DOMAIN_TAKEN, Code.DOMAIN_UNVERIFIED],
)
def verify_domain(gate: Gate, org_id: str, domain: str) -> Domain:
    """Check a domain's DNS record.

    Looks up the TXT record. If it matches, the organization's ownership of the domain is confirmed.
    """
    return domain_shape(domains.verify_domain(gate.org(org_id), domain))


@routes.delete(
    "/v1/orgs/{org_id}/domains/{domain}", refuses=[Code.DOMAIN_NOT_FOUND, Code.SSO_ENFORCED, Code.SSO_LOCKED]
)
def remove_domain(gate: Gate, org_id: str, domain: str) -> DeletedDomain:
    """Remove a domain.

    Users with an email address at this domain can no longer sign in with SSO.
    """
    return {"domain": domains.remove_domain(gate.org(org_id), domain)["domain"], "deleted": True}
