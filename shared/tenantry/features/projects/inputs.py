from typing import Annotated, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field

from tenantry.base.validation import slugs
from tenantry.base.validation.inputs import Input, KeptName, Name, Omittable, Slug
from tenantry.base.validation.paging import Paging
from tenantry.base.validation.patches import Patch
from tenantry.records.tenancy.projects import DEFAULT_ENVS, Backoff, Environment


def _check_env_name(name: str) -> str:
    if not slugs.is_slug(name):
        raise ValueError(slugs.RULE.rstrip("."))
    return name


def _check_distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("must not list the same env twice")
    return names


def _to_boolean(text: object) -> bool:
    if str(text).lower() not in ("true", "false"):
        raise ValueError("must be true or false")
    return str(text).lower() == "true"


Envs = Annotated[
    list[Annotated[Slug, AfterValidator(_check_env_name)]],
    Field(max_length=50, description="The names that a key's `env_name` can be set to."),
    AfterValidator(_check_distinct),
]
RateLimit = Annotated[int, Field(ge=1, description="Your plan's limit always applies, and this can't exceed it.")]
Quota = Annotated[int, Field(ge=0, le=10**15, description="Requests per UTC month. Null means no quota.")]


class RetryPolicyChanges(Input):
    default_max_attempts: Omittable[Annotated[int, Field(ge=1, le=50)]] = None
    retry_backoff_policy: Omittable[Backoff] = None
    retry_backoff_seconds: Omittable[Annotated[int, Field(ge=1, le=3600)]] = None


class NewProject(Input):
    name: Name
    slug: Slug
    environment: Annotated[
        Omittable[Environment], Field(description="Defaults to the calling key's environment, or `test` for a user.")
    ] = None
    envs: Envs = Field(default=list(DEFAULT_ENVS))
    retry_policy: Omittable[RetryPolicyChanges] = None
    rate_limit_per_minute: RateLimit | None = None
    monthly_quota: Quota | None = None


class ProjectChanges(Patch):
    instead: ClassVar = {
        "owner_id": "To change the owner, call POST /v1/projects/{id}/transfer.",
        "org_id": "A project cannot move to another organization. Create a new project there instead.",
    }

    name: Omittable[KeptName] = None
    slug: Omittable[Slug] = None
    is_default: Annotated[
        Omittable[bool], Field(description="Set to true to make this the default project instead of the current one.")
    ] = None
    environment: Annotated[
        Omittable[Environment], Field(description="Can't be changed. If you send it, it must have its current value.")
    ] = None
    envs: Omittable[Envs] = None
    retry_policy: Omittable[RetryPolicyChanges] = None
    rate_limit_per_minute: RateLimit | None = None
    monthly_quota: Quota | None = None


class ProjectFilter(Paging):
    is_default: Omittable[Annotated[bool, BeforeValidator(_to_boolean)]] = None
    environment: Omittable[Environment] = None
    slug: Omittable[str] = None
    q: Annotated[Omittable[str], Field(description="Searches names and slugs. Case-insensitive.")] = None
    offset: Annotated[int, Field(ge=0, le=2**31)] = 0
