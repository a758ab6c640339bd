from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.features.bill import usecases as bill
from tenantry.features.bill.inputs import Period
from tenantry.features.bill.shapes import OrgUsage
from tenantry.features.credits import charges, top_ups
from tenantry.features.credits.inputs import NewCharge, NewTopUp
from tenantry.features.credits.shapes import Charge, TopUp, charge_shape, top_up_shape
from tenantry.features.operator.orgs import enter_org
from tenantry.web.lists import List
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, Query

routes = Routes(V1, callers="root keys")


@routes.post("/v1/operator/orgs/{org_id}/credits", status=201, refuses=[Code.REFERENCE_TAKEN])
def operator_add_credits(gate: Gate, org_id: str, body: Body[NewTopUp]) -> TopUp:
    """Add credits.

    Adds to an organization's prepaid balance. Each `reference` can only ever be used once per organization. Repeating
    it with the same amount returns the original result.
    """
    return top_up_shape(top_ups.add_credits(enter_org(gate.operator(Action.OPERATE_STAGE), org_id), body.read()))


@routes.post("/v1/operator/charges", status=201, idempotent=True)
def operator_record_charge(gate: Gate, body: Body[NewCharge]) -> Charge:
    """Record a charge.

    Charges credits for work whose cost is only known afterwards. `Idempotency-Key` is required, and is remembered for 7
    days.

    You can charge a project or organization that has been deleted. A charge can make the balance negative, and takes up
    to 10 seconds to appear.
    """
    return charge_shape(charges.record_charge(gate.operator(Action.RECORD_CHARGE), body.read()))


@routes.get("/v1/operator/usage")
def operator_list_usage(gate: Gate, query: Query[Period]) -> List[OrgUsage]:
    """List billable usage.

    Returns each organization's usage in a period. Deleted organizations are included, and organizations with no usage
    are omitted.

    A page can be short or empty. Keep paging until `next_cursor` is null.
    """
    page = bill.usage_of_orgs(gate.operator(Action.READ_STAGE), query.read())
    return {"data": page.items, "next_cursor": page.next_cursor}
