from dataclasses import replace
from typing import Any

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import KeyHolder
from tenantry.access.idempotency import IdempotentCall
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal, invalid, unauthorized
from tenantry.base.validation import slugs
from tenantry.base.validation.inputs import check_renaming, given
from tenantry.features.projects.inputs import NewProject, ProjectChanges
from tenantry.features.projects.views import ProjectView, view_of
from tenantry.records.audit import Change
from tenantry.records.tenancy.members import owned_by
from tenantry.records.tenancy.orgs import ORG
from tenantry.records.tenancy.projects import (
    Project,
    creation_of,
    deletion_of,
    find_project_id,
    insert_project,
    new_project,
    project_at,
    remove_project,
    replace_project,
    slug_at,
)
from tenantry.table import tallies

_SETTINGS = ("name", "slug", "envs", "retry_policy", "rate_limit_per_minute", "monthly_quota")


def create_project(access: Access, new: NewProject) -> ProjectView:
    tx, org, key = access.tx, access.org, access.calling_key
    environment = new.environment or (key.environment if key else "test")
    if isinstance(access.caller, KeyHolder):
        access.caller.check_environment(environment)
    access.require(Action.CREATE_PROJECT)
    access.caller.require_proven_email()
    slugs.check_project_slug(new.slug)

    tx.expect(slug_at(org.id, new.slug), tallies.tally_at(org.id, "projects"))
    retry = IdempotentCall(access.caller, ProjectView, org.id, new)
    if first := retry.first_answer():
        return first
    _check_rate_limit(access, new.rate_limit_per_minute)  # after the replay: the plan may have changed since
    if find_project_id(tx, org.id, new.slug):
        raise slugs.taken(new.slug)
    if not tallies.try_add_one(tx, org.id, "projects", at_most=access.plan.projects):
        raise access.plan.is_full("projects", tallies.current(tx, org.id, "projects"))

    project = _with_settings(new_project(org.id, new.name, new.slug, environment), given(new))
    if access.membership:
        project = owned_by(project, access.membership)
    insert_project(tx, project)
    created = view_of(access, project)
    retry.remember(created)
    access.caller.commit(creation_of(project))
    return created


def update_project(access: ProjectAccess, changes: ProjectChanges) -> ProjectView:
    """All or nothing, and a right is needed only for what really changes."""
    tx, org, before = access.tx, access.org, access.project
    after = _with_settings(before, given(changes))
    moves_default = changes.is_default not in (None, before.id == org.default_project_id)
    if moves_default:
        _require_promotion(access)
    if after != before:
        access.require(Action.UPDATE_PROJECT)
    _check_changes(access, changes, after)
    if moves_default and not changes.is_default:
        raise Refusal(
            Code.CANNOT_UNSET_DEFAULT,
            "An organization must have a default project. Make another project the default instead.",
        )

    done = []
    after = replace(after, updated_at=clock.now()) if after != before or moves_default else before
    if _settings_of(after) != _settings_of(before):
        done.append(Change("project.updated", after.id, org.id, after.id, _settings_of(before), _settings_of(after)))
    if moves_default:
        # One pointer moves, so there is no moment with two defaults or none.
        access = replace(access, org=replace(org, default_project_id=after.id))
        tx.put(ORG, access.org)
        old, new = ({"default_project_id": each.default_project_id} for each in (org, access.org))
        done.append(Change("project.promoted", after.id, org.id, before=old, after=new))
    updated = view_of(access, after)
    if done:
        replace_project(tx, before, after)
        access.caller.commit(*done)
    return updated


def delete_project(access: ProjectAccess) -> None:
    tx, org, project = access.tx, access.org, access.project
    access.require(Action.DELETE_PROJECT)
    # The default is never deleted, so the last project is always the default.
    if project.id == org.default_project_id:
        if tallies.current(tx, org.id, "projects") == 1:
            raise Refusal(
                Code.CANNOT_DELETE_LAST_PROJECT,
                "You cannot delete the organization's only project. Create another project first.",
            )
        raise Refusal(
            Code.CANNOT_DELETE_DEFAULT, "You cannot delete the default project. Make another project the default first."
        )
    remove_project(tx, project)
    tallies.subtract_one(tx, org.id, "projects")
    access.caller.commit(deletion_of(project))


def _settings_of(project: Project) -> dict[str, Any]:
    return {name: getattr(project, name) for name in _SETTINGS}


def _with_settings(project: Project, fields: dict[str, Any]) -> Project:
    merged = fields | {"retry_policy": project.retry_policy | fields.get("retry_policy", {})}
    return replace(project, **{name: value for name, value in merged.items() if name in _SETTINGS})


def _require_promotion(access: ProjectAccess) -> None:
    key = access.calling_key
    if key and key.environment == "test":
        default = access.tx.get(project_at(access.org.default_project_id))
        if default and default.environment == "live":
            raise unauthorized(
                "A test key cannot change the default project while the default is a live project. "
                "Sign in as a user instead."
            )
    access.require(Action.PROMOTE_PROJECT)


def _check_changes(access: ProjectAccess, changes: ProjectChanges, after: Project) -> None:
    before = access.project
    check_renaming(before.name, after.name)
    if changes.environment not in (None, before.environment):
        message = f"environment: cannot be changed from {before.environment}. Create a new project instead."
        raise Refusal(Code.ENVIRONMENT_IMMUTABLE, message, field="environment")
    if after.rate_limit_per_minute != before.rate_limit_per_minute:
        _check_rate_limit(access, after.rate_limit_per_minute)
    if after.slug != before.slug:
        slugs.check_project_slug(after.slug)
        if find_project_id(access.tx, after.org_id, after.slug):
            raise slugs.taken(after.slug)


def _check_rate_limit(access: Access, limit: int | None) -> None:
    if limit is not None and limit > (most := access.plan.rate_limit_per_minute):
        raise invalid("rate_limit_per_minute", f"must be at most {most}, the limit of your plan.")
