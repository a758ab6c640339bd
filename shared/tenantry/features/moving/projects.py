"""Importing a project. A row is matched by its id, or else by its slug."""

from dataclasses import replace

from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation import slugs
from tenantry.base.validation.inputs import given
from tenantry.features.moving.inputs import ProjectRow
from tenantry.features.moving.outcomes import Outcome, deleted_since
from tenantry.features.moving.references import is_being_swept, need_member, need_org
from tenantry.records.audit import Change
from tenantry.records.stage.import_marks import ImportMarks
from tenantry.records.tenancy.members import owned_by
from tenantry.records.tenancy.plans import MOST_PROJECTS
from tenantry.records.tenancy.projects import (
    Project,
    creation_of,
    find_project_id,
    insert_project,
    new_project,
    project_at,
    replace_project,
)
from tenantry.table import tallies

_SETTINGS = ("name", "slug", "envs", "rate_limit_per_minute", "monthly_quota")


def import_project(operator: Operator, row: ProjectRow) -> Outcome:
    if not slugs.is_slug(row.slug):
        raise Refusal(Code.SLUG_INVALID, f"slug: {slugs.RULE}", field="slug")
    access = need_org(operator, row.org)
    tx, org = access.tx, access.org
    marks = ImportMarks(tx, "project", row.id or f"{org.id} {row.slug}")
    tx.expect(tallies.tally_at(org.id, "projects"))
    project_id = row.id or find_project_id(tx, org.id, row.slug)
    if project_id and (existing := tx.get(project_at(project_id))):
        return _fill_in(access, existing, row)
    if marks.exist() or is_being_swept(tx, row.id):
        raise deleted_since(Code.PROJECT_NOT_FOUND, "project (or its slug)")

    blank = new_project(org.id, row.name, row.slug, row.environment or "live")
    project = _described_by(row, access, replace(blank, id=row.id or blank.id))
    if not tallies.try_add_one(tx, org.id, "projects", at_most=MOST_PROJECTS):
        raise Refusal(Code.LIMIT_REACHED, f"This organization has reached the limit of {MOST_PROJECTS:,} projects.")
    insert_project(tx, project)
    marks.leave(project.id)
    operator.commit(creation_of(project))
    return Outcome("created", {"id": project.id})


def _fill_in(access: Access, before: Project, row: ProjectRow) -> Outcome:
    """Importing an org made its default project. That takes its row's settings, unless it has been changed since."""
    facts = {"id": before.id}
    if before.org_id != access.org.id:
        raise invalid("id", "belongs to a project in another organization.")
    if row.environment not in (None, before.environment):
        message = (
            f"environment: the project already exists as a {before.environment} project, and its environment cannot "
            "be changed."
        )
        raise Refusal(Code.ENVIRONMENT_IMMUTABLE, message, field="environment")
    is_untouched = before.id == access.org.default_project_id and before.updated_at == before.created_at
    after = _described_by(row, access, before) if is_untouched else before
    if after == before:
        return Outcome("unchanged", facts)
    replace_project(access.tx, before, replace(after, updated_at=clock.now()))
    logged = (*_SETTINGS, "retry_policy", "owner_id")
    old, new = ({name: getattr(project, name) for name in logged} for project in (before, after))
    access.caller.commit(Change("project.updated", after.id, after.org_id, after.id, old, new))
    return Outcome("updated", facts)


def _described_by(row: ProjectRow, access: Access, project: Project) -> Project:
    if find_project_id(access.tx, project.org_id, row.slug) not in (None, project.id):
        raise slugs.taken(row.slug)
    project = replace(
        project,
        **{name: getattr(row, name) for name in _SETTINGS},
        retry_policy=project.retry_policy | given(row).get("retry_policy", {}),
        created_at=row.created_at or project.created_at,
        owner_id=None,  # which stands for whoever owns the org
        owner_membership_id=None,
    )
    return owned_by(project, need_member(access, "owner", row.owner)) if row.owner else project
