"""Getting started until the first request. After that, how the requests are going."""

from functools import partial

from tenantry.base.validation.paging import LARGEST_PAGE
from tenantry.features.usage.traffic import traffic_of
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display.charts import RANGES, chart_of, range_of
from ...framework.site import page
from ...framework.view import View
from ..keys import first_call
from ..keys.key_list import inventory_of
from ..usage import month_of
from . import attention

_BUSIEST_SHOWN = 5


@page(*addresses.in_org("overview"), addresses.in_project("overview"))
def overview(view: View) -> HttpResponse:
    access = view.scope()
    mode, inventory, month = view.sidebar(access).mode, inventory_of(view, access), month_of(access)
    traffic = traffic_of(access, mode, range_of(view.asked("days")))
    is_new = traffic.is_empty and traffic_of(access, mode, max(RANGES)).is_empty
    # A key's first use is stamped before its count is written, and is kept for longer.
    keys = inventory.first(LARGEST_PAGE, lambda key: key.is_active) if is_new else []
    chart = chart_of(traffic.by_day)
    return view.page(
        "overview.html",
        access,
        is_new=is_new and not any(key.last_used_at for key in keys),
        candidates=keys,
        curl=partial(first_call.curl, view),
        notices=attention.notices_for(access, month, chart, inventory),
        month=month,
        chart=chart,
        busiest=traffic.busiest_keys(_BUSIEST_SHOWN),
    )
