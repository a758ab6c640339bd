"""SCIM 2.0, for an org's identity provider. It has SCIM's own bodies and errors, so it stands apart from the API."""

from functools import partial
from typing import Any

from pydantic import ValidationError
from scim2_models import SCIMException

from tenantry.access import failure_log
from tenantry.access.gate import Gate
from tenantry.access.requests import decide
from tenantry.base.errors import Code, Refusal
from tenantry.features.scim import syncs
from tenantry.features.scim.settings import BASE_PATH
from tenantry.table.transaction import Transaction
from tenantry.web import envelope
from tenantry.web.http import Event, HttpRequest, HttpResponse
from tenantry.web.paths import PathTable

from . import discovery, errors, groups, search, users
from .models import LENIENT
from .wire import Call

_table = PathTable([*users.ENDPOINTS, *groups.ENDPOINTS, *search.ENDPOINTS, *discovery.ENDPOINTS])


def handler(event: Event, _context: object) -> dict[str, Any]:
    return envelope.serve(event, lambda http: envelope.guarded(http, partial(_answer, http), errors.response_for))


def _answer(http: HttpRequest) -> HttpResponse:
    org_ids: set[str] = set()  # once the token is known to be good

    def attempt(tx: Transaction) -> HttpResponse:
        directory = Gate(tx, http.request).directory()
        org_ids.add(directory.org.id)
        endpoints, variables = _table.match(http.path.removeprefix(BASE_PATH))
        if http.method not in endpoints:
            raise Refusal(
                Code.METHOD_NOT_ALLOWED if endpoints else Code.NOT_FOUND,
                "This SCIM endpoint or method is not supported.",
            )
        try:
            with LENIENT:
                return endpoints[http.method](Call(directory, http, variables.get("id", "")))
        except (ValidationError, SCIMException) as error:
            raise errors.refusal_for(error) from None

    try:
        return decide(http.request, attempt)
    except Refusal as refusal:
        if org_ids and refusal.code.status in (400, 409, 413):
            failure_log.record(
                min(org_ids), "scim", f"{http.method} {http.path.removeprefix(BASE_PATH)[:60]}: {refusal.message}"
            )
        raise
    finally:
        for org_id in org_ids:
            syncs.note_call(org_id)
