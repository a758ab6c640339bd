"""Projects and the guards of their slugs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from typing_extensions import TypedDict

from tenantry.base import clock, ids
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import slugs
from tenantry.records.audit import Change
from tenantry.records.former import FORMER_PROJECT, FormerProject
from tenantry.records.tombstones import add_tombstone
from tenantry.table import dynamo
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction

Environment = Literal["live", "test"]
Backoff = Literal["exponential", "linear", "fixed"]


class RetryPolicy(TypedDict):
    """This API only stores these settings. It doesn't run jobs."""

    default_max_attempts: int
    retry_backoff_policy: Backoff
    retry_backoff_seconds: int


DEFAULT_ENVS = ("development", "staging", "production")
DEFAULT_RETRY_POLICY = RetryPolicy(default_max_attempts=3, retry_backoff_policy="exponential", retry_backoff_seconds=30)


@dataclass(frozen=True)
class Project:
    """Whether it is the default is not stored here: the org points to that one."""

    id: str
    org_id: str
    name: str
    slug: str
    environment: Environment
    envs: list[str]
    retry_policy: RetryPolicy
    created_at: Timestamp
    updated_at: Timestamp
    rate_limit_per_minute: int | None = None
    monthly_quota: int | None = None
    owner_id: str | None = None
    owner_membership_id: str | None = None  # ownership counts only while this membership lasts
    primary_key_id: str | None = None


def no_such_project(*, exists: bool = False) -> Refusal:
    code = Code.PROJECT_HIDDEN if exists else Code.PROJECT_NOT_FOUND
    return Refusal(code, "Project not found. Check its ID or slug, and that you have access to it.")


@dataclass(frozen=True)
class ProjectSlug:
    org_id: str
    slug: str
    project_id: str


PROJECT = Kind("project", Project, key=("{id}", "project"), copy=("{org_id}", "project#{id}"))
PROJECT_SLUG = Kind("project_slug", ProjectSlug, key=("{org_id}", "slug#{slug}"))


def project_at(project_id: str) -> Ref[Project]:
    return PROJECT.at(id=project_id)


def slug_at(org_id: str, slug: str) -> Ref[ProjectSlug]:
    return PROJECT_SLUG.at(org_id=org_id, slug=slug)


def find_project_id(tx: Transaction, org_id: str, slug: str) -> str | None:
    guard = tx.get(slug_at(org_id, slug)) if slugs.is_slug(slug) else None
    return guard.project_id if guard else None


def projects_of(org_id: str, after: str | None, first_page: int) -> Iterator[Project]:
    return map(PROJECT.decode, dynamo.query(org_id, "project#", after=after, first_page=first_page))


def insert_project(tx: Transaction, project: Project) -> None:
    tx.put(PROJECT, project)
    _claim_slug(tx, project)


def replace_project(tx: Transaction, before: Project, after: Project) -> None:
    tx.put(PROJECT, after)
    if after.slug != before.slug:
        tx.delete_at(slug_at(before.org_id, before.slug))
        _claim_slug(tx, after)


def remove_project(tx: Transaction, project: Project) -> None:
    tx.delete(PROJECT, project)
    tx.delete_at(slug_at(project.org_id, project.slug))
    add_tombstone(tx, project.id)
    tx.put(FORMER_PROJECT, FormerProject(project.id, project.org_id, project.environment, clock.now()), overwrite=True)


def _claim_slug(tx: Transaction, project: Project) -> None:
    tx.put(PROJECT_SLUG, ProjectSlug(project.org_id, project.slug, project.id))


def new_project(org_id: str, name: str, slug: str, environment: Environment) -> Project:
    now = clock.now()
    return Project(
        ids.new_id("prj"), org_id, name, slug, environment, list(DEFAULT_ENVS), DEFAULT_RETRY_POLICY, now, now
    )


def creation_of(project: Project) -> Change:
    return Change("project.created", project.id, project.org_id, after=_summary_of(project))


def deletion_of(project: Project) -> Change:
    return Change("project.deleted", project.id, project.org_id, before=_summary_of(project))


def _summary_of(project: Project) -> dict[str, Any]:
    return {"name": project.name, "slug": project.slug, "environment": project.environment}
