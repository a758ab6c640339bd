"""Importing an org, with its owner's membership and its default project. An org that exists is left as it is."""

from dataclasses import replace

from tenantry.access.callers import Operator
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation import slugs
from tenantry.features.moving.inputs import OrgRow
from tenantry.features.moving.outcomes import Outcome, deleted_since
from tenantry.features.moving.references import expect_user, is_being_swept, need_user
from tenantry.features.operator.inputs import OrgSettings
from tenantry.features.operator.orgs import stage_settings
from tenantry.features.product.usecases import require_offered
from tenantry.records.people.users import User
from tenantry.records.stage.import_marks import ImportMarks
from tenantry.records.stage.product import current_product
from tenantry.records.tenancy.founding import stage_founding
from tenantry.records.tenancy.orgs import ORG_SLUG, Org, find_by_external_id, find_org_id, org_at
from tenantry.records.tenancy.projects import Project, new_project, project_at
from tenantry.table.transaction import Transaction

_MOST_OWNED = 1000  # a user's row lists their orgs, and has to stay small
_SETTINGS = ("external_id", "billing_id", "suspended", "limits", "metadata")
_SLUG_REPLACED = "The slug was taken or invalid, so the organization was given a new one. Add --json to see each slug."


def import_org(operator: Operator, row: OrgRow) -> Outcome:
    tx = operator.tx
    if not (row.external_id or row.id):
        raise invalid("external_id", "is required.")
    marks, candidates = ImportMarks(tx, "org", row.id, row.external_id), slug_candidates(row)
    tx.expect(*(ORG_SLUG.at(slug=slug) for slug in candidates))
    expect_user(tx, row.owner)
    org_id = row.id or find_by_external_id(tx, row.external_id or "")
    if org_id and (existing := tx.get(org_at(org_id))):
        return Outcome("unchanged", {"id": existing.id, "slug": existing.slug})
    if marks.exist() or is_being_swept(tx, row.id):
        raise deleted_since(Code.ORG_NOT_FOUND, "organization (or its external ID)")

    owner = need_user(tx, "owner", row.owner)
    slug = next((each for each in candidates if find_org_id(tx, each) is None), None)
    if slug is None:
        raise slugs.taken(candidates[0])
    project = _default_project(tx, row, row.id or ids.new_id("org"))
    org = Org(project.org_id, row.name, slug, _tier(tx, row), owner.id, project.id, project.created_at)
    founded = stage_founding(tx, org, project, _with_one_more_org(owner)).changes
    settings = {name: value for name in _SETTINGS if (value := getattr(row, name))}
    _, configured = stage_settings(operator, org, OrgSettings(**settings))
    marks.leave(org.id)
    operator.commit(*founded, *configured)
    return Outcome("created", {"id": org.id, "slug": slug}, [_SLUG_REPLACED] if row.slug not in (None, slug) else [])


def slug_candidates(row: OrgRow) -> list[str]:
    """The best first."""
    if row.slug is None:
        return slugs.suggest_org_slugs(row.name)
    try:
        slugs.check_org_slug(row.slug)
    except Refusal:
        return slugs.suggest_org_slugs(row.slug)
    return [row.slug, slugs.suggest_org_slugs(row.slug)[-1]]


def _tier(tx: Transaction, row: OrgRow) -> str:
    """The commit does not depend on the product file, or all rows would contend for it. A dropped plan stays known."""
    product = current_product(tx, plan=row.tier)
    if row.tier:
        require_offered(product, "tier", row.tier)
    return row.tier or product.default_plan


def _default_project(tx: Transaction, row: OrgRow, org_id: str) -> Project:
    project, created_at = new_project(org_id, "Default", slugs.DEFAULT, row.environment), row.created_at or clock.now()
    kept_id = row.default_project_id
    marks = ImportMarks(tx, "project", kept_id, f"{org_id} {slugs.DEFAULT}" if kept_id is None else None)
    if kept_id and (tx.get(project_at(kept_id)) or marks.exist() or is_being_swept(tx, kept_id)):
        raise invalid("default_project_id", "is already used by another project, or was used by a deleted one.")
    marks.leave(kept_id or project.id)
    return replace(project, id=kept_id or project.id, created_at=created_at, updated_at=created_at)


def _with_one_more_org(owner: User) -> User:
    """The product's limit on orgs for one person does not apply to an import."""
    if owner.owned_orgs >= _MOST_OWNED:
        raise Refusal(
            Code.LIMIT_REACHED,
            f"owner: a user can own up to {_MOST_OWNED:,} organizations. Choose another owner.",
            field="owner",
        )
    return replace(owner, owned_orgs=owner.owned_orgs + 1)
