from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.features.audit import usecases as audit
from tenantry.features.audit.inputs import AuditFilter
from tenantry.features.audit.shapes import AuditRecord, audit_record
from tenantry.features.projects import listing, usecases
from tenantry.features.projects.inputs import NewProject, ProjectChanges, ProjectFilter
from tenantry.features.projects.shapes import Project, project_shape
from tenantry.features.projects.views import view
from tenantry.features.usage.inputs import DailyUsage
from tenantry.features.usage.shapes import Counted, counted_shape
from tenantry.features.usage.usecases import project_usage
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody, Query

routes = Routes(V1)

BAD_SLUG = (Code.SLUG_INVALID, Code.SLUG_RESERVED, Code.SLUG_CONFLICT)
UNDELETABLE = (Code.CANNOT_DELETE_DEFAULT, Code.CANNOT_DELETE_LAST_PROJECT)


class ProjectList(TypedDict):
    data: list[Project]
    total: int | None
    limit: int
    offset: int
    next_cursor: str | None


class Day(Counted):
    day: str


class Days(TypedDict):
    data: list[Day]


class DeletedProject(TypedDict):
    id: str
    deleted: bool


@routes.get("/v1/projects", refuses=[Code.NO_ACTIVE_ORG])
def list_projects(gate: Gate, query: Query[ProjectFilter]) -> ProjectList:
    """List projects.

    Returns the current organization's projects, oldest first. `total` is the number of matching projects that you can
    access. It is null when you pass a `cursor`.
    """
    access, wanted = gate.org(), query.read()
    found = listing.list_projects(access, wanted)
    return {
        "data": [project_shape(each) for each in found.views],
        "total": found.total,
        "limit": wanted.limit,
        "offset": wanted.offset,
        "next_cursor": found.next_cursor,
    }


@routes.post(
    "/v1/projects", status=201, idempotent=True, refuses=[*BAD_SLUG, Code.NO_ACTIVE_ORG, Code.PROJECT_LIMIT_REACHED]
)
def create_project(gate: Gate, body: Body[NewProject]) -> Project:
    """Create a project.

    The project is created in the current organization.
    """
    access = gate.org()
    return project_shape(usecases.create_project(access, body.read_for(access, Action.CREATE_PROJECT)))


@routes.get("/v1/projects/{project_id}")
def get_project(gate: Gate, project_id: str) -> Project:
    """Get a project."""
    return project_shape(view(gate.project(project_id)))


@routes.patch("/v1/projects/{project_id}", refuses=[*BAD_SLUG, Code.ENVIRONMENT_IMMUTABLE, Code.CANNOT_UNSET_DEFAULT])
def update_project(gate: Gate, project_id: str, body: PatchBody[ProjectChanges]) -> Project:
    """Update a project.

    Changes a project's settings, or makes it the default project. Either all changes apply or none do. You only need
    permission for the fields whose values change.
    """
    access = gate.project(project_id)
    promotion = [Action.PROMOTE_PROJECT] if body.may_hold("is_default") else []
    changes = body.read_over_for(lambda: project_shape(view(access)), access, Action.UPDATE_PROJECT, *promotion)
    return project_shape(usecases.update_project(access, changes))


@routes.delete("/v1/projects/{project_id}", refuses=UNDELETABLE)
def delete_project(gate: Gate, project_id: str) -> DeletedProject:
    """Delete a project.

    Permanently deletes the project with its API keys, roles, invites and audit log.
    """
    usecases.delete_project(gate.project(project_id))
    return {"id": project_id, "deleted": True}


@routes.get("/v1/projects/{project_id}/audit")
def list_project_audit(gate: Gate, project_id: str, query: Query[AuditFilter]) -> List[AuditRecord]:
    """List a project's audit log.

    Returns entries newest first.
    """
    access = gate.project(project_id)
    wanted = query.read_for(access, Action.READ_PROJECT_AUDIT)
    return list_shape(audit.list_entries(access, wanted, wanted.matches), audit_record)


@routes.get("/v1/projects/{project_id}/usage")
def get_project_usage(gate: Gate, project_id: str, query: Query[DailyUsage]) -> Days:
    """Get a project's usage.

    Returns requests, credits and refused requests for each UTC day, oldest first. The most recent 10% of a count can
    take a few minutes to appear. Counts are never higher than actual usage.
    """
    counts = project_usage(gate.project(project_id), query.read())
    return {"data": [{"day": day, **counted_shape(use)} for day, use in counts.items()]}
