from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field, SkipValidation

from tenantry.base.crypto.tokens import Algorithm
from tenantry.base.validation import addresses, names, search
from tenantry.base.validation.inputs import Input, KeptName, Metadata, Name, Omittable, Time, at_most_kilobytes
from tenantry.base.validation.paging import Paging
from tenantry.base.validation.patches import Patch
from tenantry.records.credentials.keys import LONGEST_GRACE, Key, KeyStatus
from tenantry.records.roles import ProjectRole
from tenantry.records.tenancy.projects import Environment

CellScopes = Annotated[
    list[Any],
    Field(max_length=100, description="Up to 16 KB of JSON."),
    at_most_kilobytes(16),
]
Permissions = Annotated[
    list[Annotated[str, Field(max_length=101)]],
    Field(max_length=200, description="Use names, or groups such as `jobs:*`."),
    at_most_kilobytes(16),
]
AllowedIps = Annotated[
    list[Annotated[str, Field(max_length=60), AfterValidator(addresses.check_range)]],
    Field(max_length=50, description="`[]` allows any address too."),
]
OwnRate = Annotated[int, Field(ge=1, description="The project's limit applies as well.")]


class _Controls(Input):
    """What can be changed later."""

    expires_at: Time | None = None
    permissions: Permissions | None = None
    allowed_ips: AllowedIps | None = None
    rate_limit_per_minute: OwnRate | None = None
    metadata: Metadata | None = None


class NewKey(_Controls):
    name: Name
    project_id: Annotated[
        str | None, Field(description="The project that the key is limited to. Omit it for an organization key.")
    ] = None
    role: ProjectRole = "member"
    environment: Annotated[
        Environment | None,
        Field(
            description="Defaults to the environment of `project_id`, then the calling key, then the current project."
        ),
    ] = None
    env_name: Annotated[str | None, Field(description="Limits the key to one of its project's `envs`.")] = None
    cell_scopes: CellScopes | None = None


class KeyByHash(NewKey):
    name: Name = "Imported key"  # other systems let a key have none
    hash: Annotated[str, Field(repr=False, description="Of the whole secret: hex, base64, base64url or `sha512$$hex`.")]
    algorithm: Algorithm
    prefix: Annotated[
        Annotated[str, Field(max_length=64), AfterValidator(names.check)] | None,
        Field(description="The start of the secret, for people to know it by."),
    ] = None
    enabled: bool = True


class ImportedKey(KeyByHash):
    project_id: str


class KeyImport(Input):
    keys: Annotated[
        list[SkipValidation[ImportedKey]],
        Field(max_length=100, description="Each key is imported or rejected independently."),
    ]


class KeyChanges(_Controls, Patch):
    instead: ClassVar = {
        "status": "To revoke the key, call DELETE /v1/api-keys/{id}. To disable or enable it, set enabled.",
        "revoked_at": "To revoke the key, call DELETE /v1/api-keys/{id}.",
        "prefix": "To get a new secret, call POST /v1/api-keys/{id}/rotate.",
        **dict.fromkeys(
            ("project_id", "role", "environment", "env_name", "cell_scopes"),
            "Create a new key with the value that you need, then revoke this one.",
        ),
    }

    name: Omittable[KeptName] = None
    enabled: Omittable[bool] = None

    @classmethod
    def implied_by(cls, data: Mapping[str, object]) -> Mapping[str, object]:
        enabled = data.get("enabled")
        return {"status": "active" if enabled else "disabled"} if isinstance(enabled, bool) else {}


class Rotation(Input):
    grace_seconds: Annotated[
        int, Field(ge=0, le=LONGEST_GRACE, description="How many seconds the previous secret keeps working.")
    ] = LONGEST_GRACE


class KeyFilter(Paging):
    project_id: Annotated[
        Omittable[str], Field(description="Lists this project's keys. Omit it to list organization keys.")
    ] = None
    status: Annotated[Omittable[KeyStatus], Field(description="Filters by status.")] = None
    created_by: Omittable[str] = None
    q: Annotated[Omittable[str], Field(description="Searches names and prefixes. Case-insensitive.")] = None
    order: Annotated[Literal["oldest", "newest"], Field(description="The sort order.")] = "oldest"

    def matches(self, key: Key) -> bool:
        wanted = self.status in (None, key.status) and self.created_by in (None, key.created_by)
        return wanted and search.finds(self.q, key.name, key.prefix)
