from tenantry.access.requests import RequestContext
from tenantry.features.verify import usecases
from tenantry.features.verify.shapes import (
    REFUSALS,
    Demands,
    Verification,
    headers_for,
    verification_shape,
)
from tenantry.web.routing import RequestPart, Routes, WithHeaders
from tenantry.web.surfaces import V1

routes = Routes(V1)


@routes.get("/v1/verify", callers="keys", forwarded=True, refuses=REFUSALS)
def verify(context: RequestContext, query: RequestPart[Demands]) -> WithHeaders[Verification]:
    """Verify an API key.

    Call this from your backend on every request. Forward your caller's `Authorization`, `x-api-key` and
    `x-tenantry-project` headers. If the status isn't 200, return the response to your caller. Every check in the query
    must pass. `role` is the minimum role that the key needs.

    `grace_expires_at` is set when the caller used the key's previous secret. For proxies, the IDs, role and environment
    are also returned as `x-tenantry-*` headers.
    """
    answer = verification_shape(usecases.verify(context, query.http.query_pairs))
    return WithHeaders(answer, headers_for(answer))
