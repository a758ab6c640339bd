"""OAuth's endpoints for programs. They have OAuth's own bodies and errors, so they stand apart from the API."""

from functools import partial
from typing import Any

from tenantry.access.gate import Gate
from tenantry.access.requests import decide
from tenantry.base.errors import Code, Refusal
from tenantry.features.oauth.errors import OAuthError
from tenantry.web import envelope
from tenantry.web.http import Event, HttpRequest, HttpResponse, json_response
from tenantry.web.paths import PathTable

from .endpoints import ENDPOINTS

# No cookie counts here, so any site's script may call.
_CORS = {
    "access-control-allow-origin": "*",
    "access-control-allow-headers": "authorization, content-type, mcp-protocol-version, *",
    "access-control-expose-headers": "retry-after, www-authenticate, x-request-id",
}
_ERRORS = {
    401: "invalid_token",
    403: "access_denied",
    429: "temporarily_unavailable",
    500: "server_error",
    503: "temporarily_unavailable",
}

_table = PathTable(ENDPOINTS)


def handler(event: Event, _context: object) -> dict[str, Any]:
    payload = envelope.serve(event, _answer)
    payload["headers"] |= _CORS
    return payload


def _answer(http: HttpRequest) -> HttpResponse:
    return envelope.guarded(http, partial(_run, http), _explain)


def _run(http: HttpRequest) -> HttpResponse:
    endpoints, _ = _table.match(http.path)
    if http.method not in endpoints:
        allowed = ", ".join(endpoints)
        refused = _explain(
            Refusal(Code.METHOD_NOT_ALLOWED, f"Method not allowed. This endpoint accepts only {allowed}.")
        )
        refused.headers["allow"] = allowed
        return refused
    return decide(http.request, lambda tx: endpoints[http.method](Gate(tx, http.request), http))


def _explain(refusal: Refusal) -> HttpResponse:
    status = refusal.code.status
    error = refusal.error if isinstance(refusal, OAuthError) else _ERRORS.get(status, "invalid_request")
    headers = {"retry-after": str(refusal.retry_after)} if refusal.retry_after else {}
    if error in ("invalid_token", "insufficient_scope"):
        headers["www-authenticate"] = f'Bearer error="{error}"'
    elif error == "invalid_client":
        headers["www-authenticate"] = 'Basic realm="client"'
    return json_response(status, {"error": error, "error_description": refusal.message}, headers)
