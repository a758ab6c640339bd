"""v1: verify for people too. It is served here, so that the verify function never holds the secret of sign-ins."""

from tenantry.access.gate import Gate
from tenantry.base.errors import Code
from tenantry.features.verify import spending, usecases
from tenantry.features.verify.shapes import (
    REFUSALS,
    CallerDemands,
    CallerVerification,
    caller_shape,
    headers_for,
)
from tenantry.web.routing import RequestPart, Routes, WithHeaders
from tenantry.web.surfaces import V1

routes = Routes(V1)


@routes.get("/v1/verify/caller", callers="keys and people", forwarded=True, refuses=[*REFUSALS, Code.NO_ACTIVE_ORG])
def verify_caller(gate: Gate, query: RequestPart[CallerDemands]) -> WithHeaders[CallerVerification]:
    """Verify a key, user or agent.

    Works like `GET /v1/verify`, and also accepts signed-in users and agents. For a user, `user_id` is set, `key_id` is
    null, and `role` is their role on the current project.

    A user's request counts toward rate limits, quotas and credits just as a key's does. An agent's token only works
    with its `resource`.
    """
    pairs = query.http.query_pairs
    spending.expect_to_charge(gate, pairs)
    caller = gate.forwarded_caller(query.http.query.get("resource"))
    answer = caller_shape(usecases.verify_caller(caller, pairs))
    return WithHeaders(answer, headers_for(answer))
