from typing import Annotated, ClassVar

from pydantic import Field

from tenantry.base.validation import search
from tenantry.base.validation.inputs import Input, Omittable
from tenantry.base.validation.paging import Paging
from tenantry.base.validation.patches import Patch
from tenantry.records.roles import GrantableOrgRole, GrantableProjectRole
from tenantry.records.tenancy.members import Member


class MemberChange(Patch):
    instead: ClassVar = {
        "email": "Members change their own email, with POST /v1/me/email.",
        "display_name": "Members change their own name, with PATCH /v1/me.",
        "source": "To go back to the organization role, call DELETE /v1/projects/{id}/members/{user_id}.",
    }


class OrgRoleChange(MemberChange):
    role: Omittable[GrantableOrgRole] = None
    sso_exempt: Omittable[bool] = None


class OverrideChange(MemberChange):
    role: GrantableProjectRole


class NewMember(Input):
    user_id: str
    role: GrantableOrgRole


class NewOverride(Input):
    user_id: str
    role: GrantableProjectRole


class Transfer(Input):
    user_id: str


class MemberFilter(Paging):
    q: Annotated[Omittable[str], Field(description="Searches names and emails. Case-insensitive.")] = None

    def matches(self, member: Member) -> bool:
        return search.finds(self.q, member.membership.display_name, member.membership.email)
