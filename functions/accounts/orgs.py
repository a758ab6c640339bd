"""v1: orgs."""

from typing_extensions import TypedDict

from tenantry.access.admission import Access
from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.base.validation.paging import Paging
from tenantry.features.audit import usecases as audit
from tenantry.features.audit.inputs import AuditFilter
from tenantry.features.audit.shapes import AuditRecord, audit_record
from tenantry.features.orgs import usecases
from tenantry.features.orgs.inputs import NewOrg, OrgChanges
from tenantry.features.orgs.shapes import DeletedOrg, Limits, Org, limits_shape, org_shape
from tenantry.features.usage import usecases as usage
from tenantry.features.usage.inputs import MonthlyUsage
from tenantry.features.usage.shapes import Counted, counted_shape
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody, Query

routes = Routes(V1)

_BAD_SLUG = (Code.SLUG_INVALID, Code.SLUG_RESERVED, Code.SLUG_CONFLICT)


class Used(TypedDict):
    projects: int
    members: int
    verifications: int


class OrgWithPlan(Org):
    limits: Limits
    usage: Used


class ProjectUsage(Counted):
    project_id: str


@routes.get("/v1/orgs", refuses=[Code.NO_ACTIVE_ORG])
def list_orgs(gate: Gate, query: Query[Paging]) -> List[Org]:
    """List your organizations."""
    return list_shape(usecases.list_orgs(gate.orgs(), query.read()), org_shape)


@routes.post(
    "/v1/orgs",
    status=201,
    callers="people",
    idempotent=True,
    refuses=[*_BAD_SLUG, Code.SIGNUP_CLOSED, Code.LIMIT_REACHED],
)
def create_org(gate: Gate, body: Body[NewOrg]) -> Org:
    """Create an organization.

    Also creates its default project.
    """
    return org_shape(usecases.create_org(gate.person_with_own_login("create an organization"), body.read()))


@routes.get("/v1/orgs/{org_id}")
def get_org(gate: Gate, org_id: str) -> OrgWithPlan:
    """Get an organization.

    Includes its plan's limits and its current usage.
    """
    return _with_plan(gate.org(org_id))


@routes.patch("/v1/orgs/{org_id}", refuses=[*_BAD_SLUG, Code.FEATURE_MISSING, Code.SSO_INACTIVE, Code.LAST_LOGIN])
def update_org(gate: Gate, org_id: str, body: PatchBody[OrgChanges]) -> Org:
    """Update an organization.

    Changes its name or slug. The owner can also change the sign-in policy.
    """
    access = gate.org(org_id)
    changes = body.read_over_for(lambda: _with_plan(access), access, Action.UPDATE_ORG)
    return org_shape(usecases.update_org(access, changes))


@routes.delete("/v1/orgs/{org_id}", callers="people and root keys", refuses=[Code.ORG_NOT_EMPTY])
def delete_org(gate: Gate, org_id: str) -> DeletedOrg:
    """Delete an organization.

    Delete all of its projects except the default project first.
    """
    access = gate.org(org_id)
    usecases.delete_org(access)
    return {"id": access.org.id, "deleted": True}


@routes.get("/v1/orgs/{org_id}/audit")
def list_org_audit(gate: Gate, org_id: str, query: Query[AuditFilter]) -> List[AuditRecord]:
    """List an organization's audit log.

    Returns entries newest first.
    """
    access = gate.org(org_id)
    wanted = query.read_for(access, Action.READ_ORG_AUDIT)
    return list_shape(audit.list_entries(access, wanted, wanted.matches), audit_record)


@routes.get("/v1/orgs/{org_id}/usage")
def list_org_usage(gate: Gate, org_id: str, query: Query[MonthlyUsage]) -> List[ProjectUsage]:
    """Get an organization's usage.

    Returns one month's requests, credits and refused requests for each project. Projects with no usage are omitted.
    """
    access = gate.org(org_id)
    page = usage.org_usage(access, query.read_for(access, Action.READ_ORG_PLAN))
    return list_shape(page, lambda row: ProjectUsage(project_id=row.project_id, **counted_shape(row.use)))


def _with_plan(access: Access) -> OrgWithPlan:
    used = usage.plan_use(access)
    return {
        **org_shape(access.view),
        "limits": limits_shape(access.plan),
        "usage": {"projects": used.projects, "members": used.members, "verifications": used.verifications},
    }
