from typing import Any, NotRequired

from typing_extensions import TypedDict

from tenantry.access.requests import RequestContext
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code
from tenantry.features.verify import usecases
from tenantry.features.verify.usecases import Verified
from tenantry.records.projects import Environment, RetryPolicy
from tenantry.records.roles import ProjectRole
from tenantry.web.routing import RequestPart, Routes, WithHeaders
from tenantry.web.surfaces import V1

routes = Routes(V1)


class Demands(TypedDict):
    """The query. It is read by hand, because a model would bring pydantic into every cold start."""

    role: NotRequired[ProjectRole]
    env: NotRequired[str]
    cell: NotRequired[str]
    feature: NotRequired[str]


class Verification(TypedDict):
    org_id: str
    project_id: str
    project_slug: str
    environment: Environment
    key_id: str
    role: ProjectRole
    env_name: str | None
    cell_scopes: list[Any] | None
    expires_at: Timestamp | None
    grace_expires_at: Timestamp | None
    retry_policy: RetryPolicy
    tier: str
    features: list[str]
    external_id: str | None


@routes.get("/v1/verify", callers="keys", refuses=[Code.QUOTA_EXCEEDED, Code.FEATURE_MISSING])
def verify(context: RequestContext, query: RequestPart[Demands]) -> WithHeaders[Verification]:
    """Check a key, and learn its project.

    Forward your caller's `Authorization` and `x-codespar-project` headers, and pass on any answer but 200.
    `role` is the least that the key must have. `env` must be in the project's `envs`, and be the key's if it has one.
    `cell` must be in the key's `cell_scopes`, if it has any. One that is left out is not checked.

    `grace_expires_at` is set when the key's previous secret was used. For a proxy, the ids, role and environment
    also come as `x-tenantry-*` headers.
    """
    answer = verification_shape(usecases.verify(context, query.http.query_pairs))
    headers = {
        "x-tenantry-org-id": answer["org_id"],
        "x-tenantry-project-id": answer["project_id"],
        "x-tenantry-key-id": answer["key_id"],
        "x-tenantry-role": answer["role"],
        "x-tenantry-environment": answer["environment"],
    }
    return WithHeaders(answer, headers)


def verification_shape(verified: Verified) -> Verification:
    key, project = verified.key, verified.project
    return {
        "org_id": project.org_id,
        "project_id": project.id,
        "project_slug": project.slug,
        "environment": project.environment,
        "key_id": key.id,
        "role": key.role,
        "env_name": key.env_name,
        "cell_scopes": key.cell_scopes,
        "expires_at": key.expires_at,
        "grace_expires_at": verified.grace_expires_at,
        "retry_policy": project.retry_policy,
        "tier": verified.plan.name,
        "features": verified.plan.features,
        "external_id": verified.org.external_id,
    }
