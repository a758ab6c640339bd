"""The gateway's default route: the dashboard, the API reference, `/health`, and every path that nobody else has."""

from typing import Any

from tenantry.web import envelope
from tenantry.web.http import Event, HttpRequest, HttpResponse
from tenantry.web.routing import Api, no_such_route

from . import assets, health
from .pages import site
from .reference import pages as reference

api = Api(health.routes)


def handler(event: Event, _context: object) -> dict[str, Any]:
    return envelope.serve(event, _answer)


def _answer(http: HttpRequest) -> HttpResponse:
    if asset := assets.find(http.path):
        return asset if http.method == "GET" else no_such_route(http, ["GET"])
    if http.path in ("/", "/dashboard") or http.path.startswith("/dashboard/"):
        return site.answer(http)
    if http.path == "/docs" or http.path.startswith("/docs/"):
        return reference.answer(http)
    if http.event["rawPath"] != http.path and not api.knows(http.path):
        return _without_trailing_slash(http)
    return api.answer(http)


def _without_trailing_slash(http: HttpRequest) -> HttpResponse:
    """The gateway may send `/v1/projects/` here and not to its function. A 308 keeps the method and the body."""
    if http.target.startswith("//"):  # a browser would read that as another host
        return no_such_route(http, [])
    return HttpResponse(308, headers={"location": http.target})
