"""An org in the v1 API. More than one function answers with it."""

from typing_extensions import TypedDict

from tenantry.base.clock import Timestamp
from tenantry.records.enterprise.sign_in_rules import SignInPolicy
from tenantry.records.roles import Role
from tenantry.records.tenancy.orgs import OrgView
from tenantry.records.tenancy.plans import Plan


class Org(TypedDict):
    id: str
    name: str
    slug: str
    tier: str
    role: Role | None
    suspended: bool
    sign_in_policy: SignInPolicy
    created_at: Timestamp


class DeletedOrg(TypedDict):
    id: str
    deleted: bool


class Limits(TypedDict):
    """These come from the plan, with any overrides for this organization."""

    projects: int
    members: int
    rate_limit_per_minute: int
    monthly_quota: int | None
    features: list[str]
    upgrade_to: str | None
    sso: bool
    scim: bool


def org_shape(view: OrgView) -> Org:
    org = view.org
    return {
        "id": org.id,
        "name": org.name,
        "slug": org.slug,
        "tier": org.tier,
        "role": view.role,
        "suspended": org.suspended,
        "sign_in_policy": view.sign_in_policy,
        "created_at": org.created_at,
    }


def limits_shape(plan: Plan) -> Limits:
    return {
        "projects": plan.projects,
        "members": plan.members,
        "rate_limit_per_minute": plan.rate_limit_per_minute,
        "monthly_quota": plan.monthly_quota,
        "features": plan.features,
        "upgrade_to": plan.upgrade_to,
        "sso": plan.sso,
        "scim": plan.scim,
    }
