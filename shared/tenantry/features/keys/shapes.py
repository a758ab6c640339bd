"""A key in the v1 API. More than one function answers with it."""

from typing import Any

from typing_extensions import TypedDict

from tenantry.base.clock import Timestamp
from tenantry.records.credentials.keys import Key, KeyStatus
from tenantry.records.roles import ProjectRole
from tenantry.records.tenancy.projects import Environment


class ApiKey(TypedDict):
    id: str
    name: str
    project_id: str | None
    role: ProjectRole
    environment: Environment
    expires_at: Timestamp | None
    env_name: str | None
    cell_scopes: list[Any] | None
    permissions: list[str] | None
    allowed_ips: list[str] | None
    rate_limit_per_minute: int | None
    metadata: dict[str, Any] | None
    enabled: bool
    status: KeyStatus
    prefix: str
    primary: bool
    created_by: str
    created_at: Timestamp
    last_used_at: Timestamp | None
    grace_expires_at: Timestamp | None
    revoked_at: Timestamp | None


def key_shape(key: Key) -> ApiKey:
    return {
        "id": key.id,
        "name": key.name,
        "project_id": key.project_id,
        "role": key.role,
        "environment": key.environment,
        "expires_at": key.expires_at,
        "env_name": key.env_name,
        "cell_scopes": key.cell_scopes,
        "permissions": key.permissions,
        "allowed_ips": key.allowed_ips,
        "rate_limit_per_minute": key.rate_limit_per_minute,
        "metadata": key.metadata,
        "enabled": key.enabled,
        "status": key.status,
        "prefix": key.prefix,
        "primary": key.primary,
        "created_by": key.created_by,
        "created_at": key.created_at,
        "last_used_at": key.last_used_at,
        "grace_expires_at": key.grace_expires_at,
        "revoked_at": key.revoked_at,
    }
