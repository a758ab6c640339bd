"""What a project has used, and what the org has used of its plan."""

from tenantry.access.rights import Action
from tenantry.base.validation.paging import Paging
from tenantry.features.credits import top_ups
from tenantry.features.usage import usecases
from tenantry.features.usage.inputs import DailyUsage, MonthlyUsage
from tenantry.web.http import HttpResponse

from .. import addresses
from ..display.charts import chart_of, range_of
from ..framework.site import page
from ..framework.view import View

_TOP_UPS_SHOWN = 10


@page(addresses.in_project("usage"))
def project_usage(view: View) -> HttpResponse:
    access = view.project()
    return view.page(
        "project_usage.html",
        access,
        chart=chart_of(usecases.project_usage(access, DailyUsage(days=range_of(view.asked("days"))))),
        this_month=usecases.month_of_project(access),
        of_plan=usecases.plan_use(access) if access.can(Action.READ_ORG_PLAN) else None,
    )


@page(*addresses.in_org("usage"))
def plan(view: View) -> HttpResponse:
    access = view.org()
    is_prepaid = access.plan.prepaid
    return view.page(
        "plan.html",
        access,
        by_project=usecases.org_usage(access, view.query(MonthlyUsage)),
        used=usecases.plan_use(access),
        balance=top_ups.balance_of(access) if is_prepaid else None,
        top_ups=top_ups.list_top_ups(access, Paging(limit=_TOP_UPS_SHOWN)).items if is_prepaid else [],
    )
