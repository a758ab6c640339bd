"""The results of a verification: a `Caller`, or a `Refused` error."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from tenantry.records.roles import ProjectRole
from tenantry.records.tenancy.projects import Environment, RetryPolicy


@dataclass(frozen=True, kw_only=True)
class Caller:
    """Who is calling, and for which project. Scope all of your queries by `project_id`."""

    org_id: str
    project_id: str
    project_slug: str
    environment: Environment
    role: ProjectRole
    permissions: list[str]
    tier: str
    features: list[str]
    external_id: str | None
    retry_policy: RetryPolicy
    key_id: str | None  # None for a person
    user_id: str | None  # None for a key
    user_external_id: str | None = None  # your own id for an imported person
    client_id: str | None = None  # the app or the agent that acts for the person
    env_name: str | None
    cell_scopes: list[Any] | None
    metadata: dict[str, Any] | None  # customers can edit this, so do not use it to grant access
    expires_at: str | None
    grace_expires_at: str | None  # set when a rotated key's previous secret was used
    cost: int = 0  # the credits that this verification was charged
    credits: int | None = None  # the balance after a prepaid charge


class Refused(Exception):
    """The request was denied, or could not be checked. Respond with this error's `status`, `body` and `headers`."""

    def __init__(
        self, status: int, code: str, message: str, retry_after: int | None = None, org_id: str | None = None
    ) -> None:
        super().__init__(status, code, message, retry_after, org_id)
        self.status = status
        self.code = code
        self.message = message
        self.retry_after = retry_after  # in seconds
        self.org_id = org_id  # set when this org's sign-in policy denied the user

    def __str__(self) -> str:
        return f"{self.status} {self.code}: {self.message}"

    @property
    def body(self) -> dict[str, str]:
        return {"error": self.code, "message": self.message}

    @property
    def headers(self) -> dict[str, str]:
        wait = {"Retry-After": str(self.retry_after)} if self.retry_after else {}
        return wait | ({"WWW-Authenticate": "Bearer"} if self.status == 401 else {})


class NoVerdict(Exception):
    """The caller could not be checked. The message is for your logs. Do not show it to the caller."""


_FIELDS = [field.name for field in fields(Caller)]
_NEVER_NULL = {
    **dict.fromkeys(("org_id", "project_id", "project_slug", "environment", "role", "tier"), str),
    **dict.fromkeys(("permissions", "features"), list),
    "retry_policy": dict,
}


def caller_from(answer: Mapping[str, Any]) -> Caller:
    """Ignores fields that a newer stage adds. Rejects a stage so old that it may have ignored a check."""
    if wrong := [name for name, kind in _NEVER_NULL.items() if not isinstance(answer.get(name), kind)]:
        raise NoVerdict(
            f"The response has no {wrong[0]} field. "
            "Check that the URL points to Tenantry, and that the stage is up to date."
        )
    known: dict[str, Any] = {name: answer.get(name) for name in _FIELDS}
    return Caller(**known | {"cost": known["cost"] or 0})
