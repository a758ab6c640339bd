from typing import Annotated

from pydantic import Field, StringConstraints

from tenantry.base.validation.inputs import Email, Input, Omittable
from tenantry.base.validation.paging import Paging
from tenantry.records.roles import GrantableProjectRole

Token = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class NewInvite(Input):
    email: Email
    role: Annotated[GrantableProjectRole, Field(description="The role to grant. `viewer` is only for project invites.")]
    project_id: Annotated[
        str | None, Field(description="The project to join. Omit it to invite to the organization.")
    ] = None


class InviteToken(Input):
    token: Token


class InviteFilter(Paging):
    project_id: Annotated[
        Omittable[str],
        Field(description="Filters by project. Omit it for the invites of the organization and all its projects."),
    ] = None
