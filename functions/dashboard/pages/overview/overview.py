"""Getting started until the first request. After that, how the requests are going."""

from functools import partial

from tenantry.access.admission import Access
from tenantry.base.validation.paging import LARGEST_PAGE
from tenantry.features.usage.traffic import traffic_of
from tenantry.records.credentials.keys import Key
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
    chart, working = chart_of(traffic.by_day), inventory.working()
    is_quiet = traffic.is_empty and traffic_of(access, mode, max(RANGES)).is_empty
    keys = inventory.with_last_use(working[:LARGEST_PAGE]) if is_quiet else []
    return view.page(
        "overview.html",
        access,
        is_new=is_quiet and not any(_was_used_in(access, key) for key in keys),
        candidates=[key for key in keys if not key.last_used_at],
        curl=partial(first_call.curl, view, access),
        notices=attention.notices_for(access, month, chart, working),
        month=month,
        chart=chart,
        busiest=traffic.busiest_keys(_BUSIEST_SHOWN),
    )


def _was_used_in(access: Access, key: Key) -> bool:
    """A key's last use is stamped before its count is written, and is kept for longer. It does not name the project."""
    is_here = key.project_id or access.project_id in (None, access.org.default_project_id)
    return bool(is_here and key.last_used_at)
