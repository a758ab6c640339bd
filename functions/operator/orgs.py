from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.features.operator import orgs
from tenantry.features.operator.inputs import NewManagedOrg, OrgFilter, OrgSettings
from tenantry.features.operator.shapes import ManagedOrg, managed_org_shape
from tenantry.features.orgs.shapes import DeletedOrg
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody, Query

routes = Routes(V1, callers="root keys")

_TAKEN = (Code.EXTERNAL_ID_TAKEN, Code.BILLING_ID_TAKEN)


@routes.get("/v1/operator/orgs")
def operator_list_orgs(gate: Gate, query: Query[OrgFilter]) -> List[ManagedOrg]:
    """List all organizations.

    Returns every organization in the stage, oldest first.
    """
    return list_shape(orgs.list_orgs(gate.operator(Action.READ_STAGE), query.read()), managed_org_shape)


@routes.post(
    "/v1/operator/orgs",
    status=201,
    idempotent=True,
    refuses=[Code.SLUG_INVALID, Code.SLUG_RESERVED, Code.SLUG_CONFLICT, *_TAKEN, Code.LIMIT_REACHED],
)
def operator_create_org(gate: Gate, body: Body[NewManagedOrg]) -> ManagedOrg:
    """Create an organization for a user.

    Also creates its default project. This works even if sign-up is closed.
    """
    return managed_org_shape(orgs.create_org(gate.operator(Action.OPERATE_STAGE), body.read()))


@routes.get("/v1/operator/orgs/{org_id}")
def operator_get_org(gate: Gate, org_id: str) -> ManagedOrg:
    """Get any organization.

    Includes its plan, limits, counts and owner.
    """
    return managed_org_shape(orgs.get_org(gate.operator(Action.READ_STAGE), org_id))


@routes.patch("/v1/operator/orgs/{org_id}", refuses=_TAKEN)
def operator_update_org(gate: Gate, org_id: str, body: PatchBody[OrgSettings]) -> ManagedOrg:
    """Update any organization.

    Changes its plan or limits, suspends it, or links it to your own records. Changes take effect on the next request.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    settings = body.read_over(lambda: managed_org_shape(orgs.get_org(operator, org_id)))
    return managed_org_shape(orgs.update_org(operator, org_id, settings))


@routes.delete("/v1/operator/orgs/{org_id}")
def operator_delete_org(gate: Gate, org_id: str) -> DeletedOrg:
    """Delete any organization.

    Works for an organization of any size. Its keys stop working immediately, and a `project.deleted` event is sent for
    each project.
    """
    return {"id": orgs.delete_org(gate.operator(Action.OPERATE_STAGE), org_id).id, "deleted": True}
