"""v1: an org's credits."""

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.validation.paging import Paging
from tenantry.features.credits import top_ups
from tenantry.features.credits.shapes import TopUp, top_up_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Query

routes = Routes(V1)


class Credits(TypedDict):
    balance: int
    data: list[TopUp]
    next_cursor: str | None


@routes.get("/v1/orgs/{org_id}/credits")
def get_org_credits(gate: Gate, org_id: str, query: Query[Paging]) -> Credits:
    """Get the credit balance.

    Returns the organization's prepaid balance and its top-ups, newest first.
    """
    access = gate.org(org_id)
    page = top_ups.list_top_ups(access, query.read_for(access, Action.READ_ORG_PLAN))
    data = list(map(top_up_shape, page.items))
    return {"balance": top_ups.balance_of(access), "data": data, "next_cursor": page.next_cursor}
