"""`/docs` for customers and `/docs/operator` for the team. Each has an overview, and a page for each section."""

from collections import defaultdict

from tenantry.base.errors import Unavailable
from tenantry.table.transaction import Transaction
from tenantry.web.http import HttpRequest, HttpResponse, json_response
from tenantry.web.routing import no_such_route

from ..display import brand
from ..framework import rendering
from . import document, markup
from .endpoints import Endpoint, endpoints_in
from .sections import GROUPS, Section, section_of

_CUSTOMERS, _OPERATOR = "/docs", "/docs/operator"
_CUSTOMERS_DOCUMENT = "/docs/openapi.json"


def answer(http: HttpRequest) -> HttpResponse:
    if http.method != "GET":
        return no_such_route(http, ["GET"])
    look = _look()
    if http.path == _CUSTOMERS_DOCUMENT:
        trimmed = document.for_customers()
        return json_response(200, trimmed | {"info": trimmed["info"] | {"title": f"{look.name} API"}})

    for_operator = f"{http.path}/".startswith(f"{_OPERATOR}/")
    home = _OPERATOR if for_operator else _CUSTOMERS
    endpoints: dict[Section, list[Endpoint]] = defaultdict(list)
    for endpoint in endpoints_in(document.whole() if for_operator else document.for_customers()):
        endpoints[section_of(endpoint.path)].append(endpoint)
    section = next((each for each in endpoints if http.path == f"{home}/{each.slug}"), None)
    context = {
        "for_operator": for_operator,
        "home": home,
        "document_url": "/openapi.json" if for_operator else _CUSTOMERS_DOCUMENT,
        "base_url": http.request.base_url,
        "groups": {name: shown for name, group in GROUPS.items() if (shown := [*filter(endpoints.get, group)])},
        "endpoints": endpoints,
        "section": section,
        "is_overview": http.path == home,
        "markup": markup,
    }
    status, template = (200, "section") if section else (200, "overview") if http.path == home else (404, "missing")
    return rendering.html(status, f"reference/{template}.html", look, context)


def _look() -> brand.Look:
    """The reference stays up while the table is down."""
    try:
        return brand.current_look(Transaction())
    except Unavailable as outage:
        return brand.look_for_error(outage)
