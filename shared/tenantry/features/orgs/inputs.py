from typing import Annotated, ClassVar

from pydantic import Field

from tenantry.base.validation.inputs import Input, KeptName, Name, Omittable, Slug
from tenantry.base.validation.patches import Patch
from tenantry.records.enterprise.sign_in_rules import SignInPolicy


class NewOrg(Input):
    name: Name
    slug: Annotated[Slug | None, Field(description="Generated from the name if omitted.")] = None


class OrgChanges(Patch):
    instead: ClassVar = {
        "role": "To change a role, call PATCH /v1/orgs/{id}/members/{user_id}.",
        **dict.fromkeys(("tier", "suspended", "limits"), "To change it, contact support."),
    }
    counters = ("usage",)

    name: Omittable[KeptName] = None
    slug: Omittable[Slug] = None
    sign_in_policy: Omittable[SignInPolicy] = None
