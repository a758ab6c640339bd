"""What a project or the org has used, and what its plan allows."""

from dataclasses import dataclass

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base.clock import Timestamp
from tenantry.base.validation.paging import Paging
from tenantry.features.audit import history
from tenantry.features.credits import top_ups
from tenantry.features.usage import usecases
from tenantry.features.usage.inputs import MonthlyUsage
from tenantry.features.usage.traffic import traffic_of
from tenantry.records.metering.usage import Use
from tenantry.web.http import HttpResponse

from .. import addresses
from ..display.charts import chart_of, range_of
from ..framework.site import page
from ..framework.view import View

_BUSIEST_SHOWN = 20
_TOP_UPS_SHOWN = 10


@dataclass(frozen=True)
class Month:
    """Each part is None where it does not apply, or the person may not see it."""

    of_plan: usecases.PlanUse | None
    balance: int | None
    of_project: Use | None
    cap_since: Timestamp | None


def month_of(access: Access) -> Month:
    sees_plan = access.can(Action.READ_ORG_PLAN)
    project = access if isinstance(access, ProjectAccess) else None
    return Month(
        of_plan=usecases.plan_use(access) if sees_plan else None,
        balance=top_ups.balance_of(access) if sees_plan and access.plan.prepaid else None,
        of_project=usecases.month_of_project(project) if project else None,
        cap_since=history.start_of_cap(project) if project else None,
    )


@page(*addresses.in_org("usage"), addresses.in_project("usage"))
def usage(view: View) -> HttpResponse:
    access = view.scope()
    access.require(Action.READ_PROJECT if access.project_id else Action.READ_ORG_PLAN)
    traffic = traffic_of(access, view.sidebar(access).mode, range_of(view.asked("days")))
    return view.page(
        "usage.html",
        access,
        month=month_of(access),
        chart=chart_of(traffic.by_day),
        projects=[] if access.project_id else traffic.by_project()[:_BUSIEST_SHOWN],
        keys=traffic.busiest_keys(_BUSIEST_SHOWN),
    )


@page(*addresses.in_org("plan"))
def plan(view: View) -> HttpResponse:
    access = view.org()
    return view.page(
        "plan.html",
        access,
        by_project=usecases.org_usage(access, view.query(MonthlyUsage)),
        month=month_of(access),
        top_ups=top_ups.list_top_ups(access, Paging(limit=_TOP_UPS_SHOWN)).items if access.plan.prepaid else [],
    )
