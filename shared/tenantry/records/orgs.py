"""Organizations and the guards of their slugs."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from tenantry.base import ids, slugs
from tenantry.base.clock import Timestamp
from tenantry.records.roles import Role
from tenantry.records.tombstones import add_tombstone
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction

Tier = Literal["free", "hobby", "pro", "enterprise"]

PROJECT_LIMITS: dict[Tier, int] = {"free": 3, "hobby": 7, "pro": 15, "enterprise": 10_000}
MOST_OWNED_ORGS = 20


@dataclass(frozen=True)
class Org:
    """The owner and the default project are each one pointer, so there cannot be two of either."""

    id: str
    name: str
    slug: str
    tier: Tier
    owner_id: str
    default_project_id: str
    created_at: Timestamp


@dataclass(frozen=True)
class OrgView:
    org: Org
    role: Role | None  # the caller's; a pinned key has none


def next_tier(tier: Tier) -> Tier | None:
    return dict(pairwise(PROJECT_LIMITS)).get(tier)


@dataclass(frozen=True)
class OrgSlug:
    slug: str
    org_id: str


ORG = Kind("org", Org, key=("{id}", "org"))
ORG_SLUG = Kind("org_slug", OrgSlug, key=("slug#{slug}", "org"))


def org_at(org_id: str) -> Ref[Org]:
    return ORG.at(id=org_id)


def find_org_id(tx: Transaction, id_or_slug: str) -> str | None:
    if ids.is_id("org", id_or_slug):
        return id_or_slug
    guard = tx.get(ORG_SLUG.at(slug=id_or_slug)) if slugs.is_slug(id_or_slug) else None
    return guard.org_id if guard else None


def insert_org(tx: Transaction, org: Org) -> None:
    tx.put(ORG, org)
    tx.put(ORG_SLUG, OrgSlug(org.slug, org.id))


def replace_org(tx: Transaction, before: Org, after: Org) -> None:
    tx.put(ORG, after)
    if after.slug != before.slug:
        tx.delete_at(ORG_SLUG.at(slug=before.slug))
        tx.put(ORG_SLUG, OrgSlug(after.slug, after.id))


def remove_org(tx: Transaction, org: Org) -> None:
    tx.delete(ORG, org)
    tx.delete_at(ORG_SLUG.at(slug=org.slug))
    add_tombstone(tx, org.id)
