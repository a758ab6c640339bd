from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field, StringConstraints

from tenantry.base.validation import names, search
from tenantry.base.validation.inputs import Email, Input, KnownEmail, Metadata, Name, Omittable, Slug
from tenantry.base.validation.paging import Paging
from tenantry.base.validation.patches import Patch
from tenantry.features.product.inputs import PlanLimits
from tenantry.records.people.users import User
from tenantry.records.tenancy.orgs import Org
from tenantry.records.tenancy.projects import Environment

ExternalId = Annotated[str, StringConstraints(min_length=1, max_length=255), AfterValidator(names.check)]
_SoughtId = Annotated[str, StringConstraints(max_length=255)]


class _OrgSettings(Input):
    tier: Omittable[str] = None
    limits: Annotated[
        PlanLimits | None,
        Field(description="Overrides the plan's limits for this organization. Replaces all earlier overrides."),
    ] = None
    suspended: Omittable[bool] = None
    external_id: ExternalId | None = None
    billing_id: ExternalId | None = None
    metadata: Annotated[
        Metadata | None, Field(description="Up to 2 KB of JSON, hidden from customers. Replaces the earlier value.")
    ] = None


class OrgSettings(_OrgSettings, Patch):
    instead: ClassVar = {
        "plan": "To change the plan, set tier. To override its limits, set limits.",
        "default_project_id": "To change the default, call PATCH /v1/projects/{id} with is_default.",
        **dict.fromkeys(("name", "slug"), "To change it, call PATCH /v1/orgs/{id}."),
        **dict.fromkeys(("owner_id", "owner"), "To change the owner, call POST /v1/orgs/{id}/transfer."),
    }
    counters = ("counts",)


class NewManagedOrg(_OrgSettings):
    name: Name
    owner_id: str
    slug: Annotated[Slug | None, Field(description="Generated from the name if omitted.")] = None
    environment: Annotated[Environment, Field(description="The default project's environment.")] = "test"


class OrgFilter(Paging):
    slug: Omittable[str] = None
    external_id: Omittable[_SoughtId] = None
    billing_id: Omittable[_SoughtId] = None
    tier: Omittable[str] = None
    q: Annotated[Omittable[str], Field(description="Searches names and slugs. Case-insensitive.")] = None

    def matches(self, org: Org) -> bool:
        is_named = self.slug in (None, org.slug) and self.external_id in (None, org.external_id)
        return is_named and self.tier in (None, org.tier) and search.finds(self.q, org.name, org.slug)


class NewUser(Input):
    email: Email
    display_name: Name | None = None


class UserSettings(Patch):
    instead: ClassVar = {
        "email": "Users change their own email, with POST /v1/me/email.",
        "display_name": "Users change their own name, with PATCH /v1/me.",
        "email_verified": "Users verify their own email, with the link from POST /v1/auth/verify-email/resend.",
        "external_id": "Only `tenantry admin import-users` can set it.",
        "orgs": "To change a membership, use /v1/invites or /v1/orgs/{id}/members.",
    }

    suspended: Omittable[bool] = None


class UserFilter(Paging):
    email: Omittable[KnownEmail] = None
    external_id: Omittable[_SoughtId] = None
    q: Annotated[Omittable[str], Field(description="Searches names and emails. Case-insensitive.")] = None

    def matches(self, user: User) -> bool:
        return self.external_id in (None, user.external_id) and search.finds(self.q, user.display_name, user.email)


class NewRootKey(Input):
    name: Name
    read_only: bool = False
    charges_only: bool = False


class FoundSecret(Input):
    key: Annotated[str, StringConstraints(strip_whitespace=True), Field(repr=False)]
