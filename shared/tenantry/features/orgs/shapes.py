"""An org on the v1 surface. More than one function answers with it."""

from typing_extensions import TypedDict

from tenantry.base.clock import Timestamp
from tenantry.records.orgs import OrgView, Tier
from tenantry.records.roles import Role


class Org(TypedDict):
    id: str
    name: str
    slug: str
    tier: Tier
    role: Role | None
    created_at: Timestamp


def org_shape(view: OrgView) -> Org:
    org = view.org
    return Org(id=org.id, name=org.name, slug=org.slug, tier=org.tier, role=view.role, created_at=org.created_at)
