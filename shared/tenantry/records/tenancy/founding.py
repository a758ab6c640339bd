"""The start and the end of an org, staged in the transaction of whoever founds or deletes it."""

from dataclasses import dataclass, replace

from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import slugs
from tenantry.records.audit import Change
from tenantry.records.enterprise.domains import domains_at, release_domains
from tenantry.records.former import FORMER_ORG, FormerOrg
from tenantry.records.people.users import USER, User, user_at
from tenantry.records.stage.product import current_product, expect_product
from tenantry.records.tenancy.billing import billing_at, billing_id_of, set_billing_id
from tenantry.records.tenancy.members import MEMBERSHIP, new_membership, owned_by
from tenantry.records.tenancy.orgs import Org, find_org_id, insert_org, remove_org
from tenantry.records.tenancy.plans import plan_of
from tenantry.records.tenancy.projects import Environment, Project, creation_of, insert_project, new_project
from tenantry.table import tallies
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Founding:
    org: Org
    project: Project
    changes: list[Change]


def found_org(
    tx: Transaction,
    owner: User,
    name: str,
    wanted_slug: str | None = None,
    slug_field: str = "slug",
    tier: str | None = None,
    environment: Environment = "test",
) -> Founding:
    """The caller has checked the form of the slug."""
    expect_product(tx)
    candidates = slugs.suggest_org_slugs(name) if wanted_slug is None else [wanted_slug]
    slug = next((each for each in candidates if find_org_id(tx, each) is None), None)
    if slug is None:
        raise slugs.taken(candidates[0], slug_field)

    project = new_project(ids.new_id("org"), "Default", slugs.DEFAULT, environment)
    org = Org(project.org_id, name, slug, tier or current_product(tx).default_plan, owner.id, project.id, clock.now())
    return stage_founding(tx, org, project, with_one_more_org(tx, owner))


def stage_founding(tx: Transaction, org: Org, default_project: Project, owner: User) -> Founding:
    """The caller has already counted this org in the owner's `owned_orgs`."""
    membership = new_membership(org.id, owner, "admin")
    project = owned_by(default_project, membership)
    tx.put(USER, owner.joined(org.id))
    tx.put(MEMBERSHIP, membership)
    insert_org(tx, org)
    insert_project(tx, project)
    tallies.start_at_one(tx, org.id, "members")
    tallies.start_at_one(tx, org.id, "projects")
    summary = {"name": org.name, "slug": org.slug, "tier": org.tier}
    return Founding(org, project, [Change("org.created", org.id, org.id, after=summary), creation_of(project)])


def dissolve_org(tx: Transaction, org: Org, deleted_by: str | None = None) -> Change:
    tx.expect(billing_at(org.id), domains_at(org.id))
    owner = tx.need(user_at(org.owner_id))
    tx.put(USER, replace(owner.left(org.id), owned_orgs=owner.owned_orgs - 1))
    remove_org(tx, org, deleted_by)
    billed_as = org.tier, plan_of(tx, org).prepaid, org.external_id, billing_id_of(tx, org.id)
    tx.put(FORMER_ORG, FormerOrg(org.id, *billed_as, clock.now()), overwrite=True)
    set_billing_id(tx, org.id, None)
    release_domains(tx, org.id)
    summary = {"name": org.name, "slug": org.slug, "tier": org.tier, "external_id": org.external_id}
    return Change("org.deleted", org.id, org.id, before=summary)


def with_one_more_org(tx: Transaction, owner: User) -> User:
    most = current_product(tx).orgs_per_person
    if owner.owned_orgs >= most:
        orgs = "one organization" if most == 1 else f"{most} organizations"
        raise Refusal(Code.LIMIT_REACHED, f"One person can own at most {orgs}. Delete or transfer one first.")
    return replace(owner, owned_orgs=owner.owned_orgs + 1)
