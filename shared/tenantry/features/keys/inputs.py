from typing import Annotated, Any

from pydantic import Field

from tenantry.base.inputs import Input, Name, Omittable, Time, at_most_kilobytes
from tenantry.base.paging import Paging
from tenantry.records.keys import LONGEST_GRACE
from tenantry.records.projects import Environment
from tenantry.records.roles import ProjectRole

CellScopes = Annotated[
    list[Any],
    Field(max_length=100, description="Up to 16 KB of JSON. Null means every cell, and `[]` none."),
    at_most_kilobytes(16),
]


class NewKey(Input):
    name: Name
    project_id: Annotated[str | None, Field(description="Pins the key. Left out, it is an org key.")] = None
    role: ProjectRole = "member"
    environment: Annotated[
        Environment | None,
        Field(description="Left out: the pinned project's, else the calling key's, else the current project's."),
    ] = None
    expires_at: Time | None = None
    env_name: Annotated[str | None, Field(description="One of the pinned project's `envs`.")] = None
    cell_scopes: CellScopes | None = None


class Rotation(Input):
    grace_seconds: Annotated[
        int, Field(ge=0, le=LONGEST_GRACE, description="How long the previous secret goes on working.")
    ] = LONGEST_GRACE


class KeyFilter(Paging):
    project_id: Annotated[Omittable[str], Field(description="Lists that project's keys. Left out, the org keys.")] = (
        None
    )
