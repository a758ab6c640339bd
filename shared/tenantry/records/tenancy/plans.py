"""What an org may have: its plan from the product file, its own limits over that, and the stage's as a ceiling."""

import json
from dataclasses import dataclass
from typing import Literal

from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.records.stage.product import PlanSettings, current_product
from tenantry.records.tenancy.orgs import Org
from tenantry.table.transaction import Transaction

MOST_PROJECTS = 10_000
MOST_MEMBERS = 5000


@dataclass(frozen=True)
class Plan:
    name: str
    projects: int
    members: int
    rate_limit_per_minute: int
    monthly_quota: int | None
    features: list[str]
    upgrade_to: str | None
    prepaid: bool = False
    low_credits: int | None = None
    sso: bool = False
    scim: bool = False
    display_name: str | None = None

    @property
    def label(self) -> str:
        return self.display_name or self.name

    def require(self, feature: Literal["sso", "scim"]) -> None:
        if not getattr(self, feature):
            message = f"The {self.label} plan does not include {feature.upper()}. Upgrade your plan to use it."
            raise Refusal(Code.FEATURE_MISSING, message)

    def is_full(self, resource: Literal["projects", "members"], current: int) -> Refusal:
        limit: int = getattr(self, resource)
        details = {
            "code": f"LIMIT_{resource.upper()}",
            "resource": resource,
            "current": current,
            "limit": limit,
            "tier": self.name,
            "upgradeTier": self.upgrade_to,
            "checkoutUrl": settings().upgrade_url,
        }
        allowed = f"{limit:,} {resource if limit > 1 else resource[:-1]}"
        message = f"The {self.label} plan allows {allowed}. Upgrade your plan, or remove one to make room."
        code = Code.PROJECT_LIMIT_REACHED if resource == "projects" else Code.MEMBER_LIMIT_REACHED
        return Refusal(code, message, details=details)


def plan_of(tx: Transaction, org: Org) -> Plan:
    product = current_product(tx, plan=org.tier)
    chosen = product.all_plans.get(org.tier, {}) | own_limits_of(org)
    stage_rate, upgrade_to = settings().rate_limit_per_minute, chosen.get("upgrade_to")
    return Plan(
        name=org.tier,
        projects=min(chosen.get("projects") or MOST_PROJECTS, MOST_PROJECTS),
        members=min(chosen.get("members") or MOST_MEMBERS, MOST_MEMBERS),
        rate_limit_per_minute=min(chosen.get("rate_limit_per_minute") or stage_rate, stage_rate),
        monthly_quota=chosen.get("monthly_quota"),
        features=chosen.get("features", []),
        upgrade_to=upgrade_to if upgrade_to in product.offered_plans else None,
        prepaid=chosen.get("prepaid", False),
        low_credits=chosen.get("low_credits"),
        sso=chosen.get("sso", False),
        scim=chosen.get("scim", False),
        display_name=chosen.get("name"),
    )


def own_limits_of(org: Org) -> PlanSettings:
    limits: PlanSettings = json.loads(org.limits_json) if org.limits_json else {}
    return limits
