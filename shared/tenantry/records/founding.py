"""Everything that a new org starts with, staged in the transaction of whoever founds it."""

from dataclasses import dataclass, replace
from typing import cast

from tenantry.base import clock, ids, slugs
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.records.audit import Change
from tenantry.records.members import MEMBERSHIP, new_membership, owned_by
from tenantry.records.orgs import MOST_OWNED_ORGS, Org, Tier, find_org_id, insert_org
from tenantry.records.projects import Project, creation_of, insert_project, new_project
from tenantry.records.users import USER, User
from tenantry.table import tallies
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Founding:
    org: Org
    project: Project
    changes: list[Change]


def found_org(
    tx: Transaction, owner: User, name: str, wanted_slug: str | None = None, slug_field: str = "slug"
) -> Founding:
    """The caller has checked the form of the slug."""
    candidates = slugs.suggest_org_slugs(name) if wanted_slug is None else [wanted_slug]
    slug = next((each for each in candidates if find_org_id(tx, each) is None), None)
    if slug is None:
        raise slugs.taken(candidates[0], slug_field)

    org_id = ids.new_id("org")
    membership = new_membership(org_id, owner, "admin")
    project = owned_by(new_project(org_id, "Default", slugs.DEFAULT, "test"), membership)
    org = Org(org_id, name, slug, cast(Tier, settings().default_tier), owner.id, project.id, clock.now())

    tx.put(USER, with_one_more_org(owner).joined(org_id))
    tx.put(MEMBERSHIP, membership)
    insert_org(tx, org)
    insert_project(tx, project)
    tallies.start_at_one(tx, org_id, "members")
    tallies.start_at_one(tx, org_id, "projects")
    summary = {"name": org.name, "slug": org.slug, "tier": org.tier}
    return Founding(org, project, [Change("org.created", org_id, org_id, after=summary), creation_of(project)])


def with_one_more_org(owner: User) -> User:
    if owner.owned_orgs >= MOST_OWNED_ORGS:
        raise Refusal(Code.LIMIT_REACHED, f"A person owns at most {MOST_OWNED_ORGS} orgs. Delete or transfer one.")
    return replace(owner, owned_orgs=owner.owned_orgs + 1)
