"""API keys and their previous secrets."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from tenantry.base import clock, ids
from tenantry.base.clock import DAY, Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.records.roles import ProjectRole
from tenantry.records.tenancy.projects import Environment
from tenantry.table import dynamo
from tenantry.table.kinds import Kind, Ref

LONGEST_GRACE = DAY
MOST_KEYS = 1000

KeyStatus = Literal["active", "disabled", "expired", "revoked"]


@dataclass(frozen=True)
class Key:
    id: str
    org_id: str
    project_id: str | None
    name: str
    role: ProjectRole
    environment: Environment
    created_by: str
    created_at: Timestamp
    primary: bool = False
    expires_at: Timestamp | None = None
    env_name: str | None = None
    cell_scopes_json: str | None = None
    prefix: str = ""
    secret_digest: str | None = None
    generation: int = 0  # how many secrets it has had
    grace_expires_at: Timestamp | None = None
    last_used_at: Timestamp | None = None  # may be old: see `activity.with_last_use`
    revoked_at: Timestamp | None = None
    enabled: bool = True
    permissions: list[str] | None = None  # names and groups such as `jobs:*`; None is all that its role holds
    allowed_ips: list[str] | None = None
    rate_limit_per_minute: int | None = None
    metadata_json: str | None = None

    @property
    def scope_id(self) -> str:
        return self.project_id or self.org_id

    @property
    def cell_scopes(self) -> list[Any] | None:
        return None if self.cell_scopes_json is None else list(json.loads(self.cell_scopes_json))

    @property
    def metadata(self) -> dict[str, Any] | None:
        return None if self.metadata_json is None else dict(json.loads(self.metadata_json))

    @property
    def is_restricted(self) -> bool:
        """Then it is read-only in Tenantry itself, so that it cannot create or edit a key to escape its limits."""
        narrowed = (self.env_name, self.cell_scopes_json, self.permissions, self.rate_limit_per_minute)
        return bool(self.allowed_ips) or any(each is not None for each in narrowed)

    @property
    def status(self) -> KeyStatus:
        if self.revoked_at:
            return "revoked"
        return "expired" if clock.has_passed(self.expires_at) else "active" if self.enabled else "disabled"

    @property
    def is_active(self) -> bool:
        return self.status == "active"


@dataclass(frozen=True)
class Grace:
    """The one previous secret of a key."""

    key_id: str
    scope_id: str
    secret_digest: str
    generation: int  # the key's, after the rotation that replaced this secret
    expires_at: Timestamp


@dataclass(frozen=True)
class IssuedKey:
    key: Key
    secret: str
    issued_at: Timestamp


def no_such_key() -> Refusal:
    return Refusal(Code.KEY_NOT_FOUND, "API key not found. Check its ID, and that you have access to it.")


KEY = Kind(
    "key",
    Key,
    key=("{scope_id}", "key#{id}"),
    added={2: ("enabled", "permissions", "allowed_ips", "rate_limit_per_minute", "metadata_json")},
)
GRACE = Kind("grace", Grace, key=("{scope_id}", "grace#{key_id}"), expires=lambda grace: grace.expires_at)


def key_at(key_id: str) -> Ref[Key]:
    return KEY.at(scope_id=ids.scope_of(key_id), id=key_id)


def grace_at(key_id: str) -> Ref[Grace]:
    return GRACE.at(scope_id=ids.scope_of(key_id), key_id=key_id)


def keys_of(
    scope_id: str, after: str | None = None, first_page: int = MOST_KEYS, *, newest_first: bool = False
) -> Iterator[Key]:
    return map(
        KEY.decode, dynamo.query(scope_id, "key#", after=after, first_page=first_page, newest_first=newest_first)
    )
