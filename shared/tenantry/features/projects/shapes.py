"""A project in the v1 API. More than one function answers with it."""

from typing_extensions import TypedDict

from tenantry.base.clock import Timestamp
from tenantry.features.projects.views import ProjectView
from tenantry.records.tenancy.projects import Environment, RetryPolicy


class Project(TypedDict):
    id: str
    org_id: str
    name: str
    slug: str
    is_default: bool
    environment: Environment
    envs: list[str]
    retry_policy: RetryPolicy
    rate_limit_per_minute: int | None
    monthly_quota: int | None
    owner_id: str
    created_at: Timestamp
    updated_at: Timestamp


def project_shape(view: ProjectView) -> Project:
    project = view.project
    return {
        "id": project.id,
        "org_id": project.org_id,
        "name": project.name,
        "slug": project.slug,
        "is_default": view.is_default,
        "environment": project.environment,
        "envs": project.envs,
        "retry_policy": project.retry_policy,
        "rate_limit_per_minute": project.rate_limit_per_minute,
        "monthly_quota": project.monthly_quota,
        "owner_id": view.owner_id,
        "created_at": project.created_at,
        "updated_at": project.updated_at,
    }
