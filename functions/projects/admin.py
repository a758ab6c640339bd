from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.inputs import KeptName, LenientInput, Name
from tenantry.base.validation.patches import LenientPatch
from tenantry.features.projects import listing, usecases
from tenantry.features.projects.inputs import NewProject, ProjectChanges
from tenantry.records.tenancy.projects import Project
from tenantry.web.routing import Routes
from tenantry.web.surfaces import ADMIN
from tenantry.web.wire import Body, PatchBody

from .uuids import to_project_id, to_uuid
from .v1 import BAD_SLUG, UNDELETABLE

routes = Routes(ADMIN)


class AdminNewProject(LenientInput):
    name: Name
    slug: Annotated[str, Field(json_schema_extra={"pattern": "^[a-z0-9-]{1,64}$"})]


class AdminProjectUpdate(LenientPatch):
    name: KeptName
    slug: Annotated[
        str | None, Field(description="Can't be changed. If you send it, it must have its current value.")
    ] = None


class AdminProjectId(TypedDict):
    projectId: str


class AdminProject(AdminProjectId):
    accountId: str
    name: str
    slug: str
    createdAt: Timestamp
    updatedAt: Timestamp


@routes.get("/api/admin/projects", refuses=[Code.NO_ACTIVE_ORG])
def admin_list_projects(gate: Gate) -> list[AdminProject]:
    """List projects.

    Returns all projects in the current account.
    """
    return [_shape(project) for project in listing.all_projects(gate.org())]


@routes.post(
    "/api/admin/projects",
    status=201,
    idempotent=True,
    refuses=[*BAD_SLUG, Code.NO_ACTIVE_ORG, Code.PROJECT_LIMIT_REACHED],
)
def admin_create_project(gate: Gate, body: Body[AdminNewProject]) -> AdminProjectId:
    """Create a project.

    The project is created in the current account.
    """
    access = gate.org()
    new = body.read_for(access, Action.CREATE_PROJECT)
    if "_" in new.slug:
        access.require(Action.CREATE_PROJECT)
        raise Refusal(Code.SLUG_INVALID, "slug: use 1 to 64 lowercase letters, digits or hyphens (-).", field="slug")
    created = usecases.create_project(access, NewProject(name=new.name, slug=new.slug))
    return {"projectId": to_uuid(created.project.id)}


@routes.get("/api/admin/projects/{project_id}")
def admin_get_project(gate: Gate, project_id: str) -> AdminProject:
    """Get a project by UUID."""
    return _shape(gate.project(to_project_id(project_id)).project)


@routes.get("/api/admin/projects/by-slug/{slug}", refuses=[Code.NO_ACTIVE_ORG])
def admin_get_project_by_slug(gate: Gate, slug: str) -> AdminProject:
    """Get a project by slug.

    Looks in the current account.
    """
    return _shape(gate.project_in(None, slug=slug).project)


@routes.put("/api/admin/projects/{project_id}", status=204, refuses=[Code.SLUG_IMMUTABLE])
def admin_update_project(gate: Gate, project_id: str, body: PatchBody[AdminProjectUpdate]) -> None:
    """Rename a project."""
    access = gate.project(to_project_id(project_id))
    access.require(Action.UPDATE_PROJECT)  # even when nothing would change
    update = body.read_over(lambda: _shape(access.project))
    if update.slug not in (None, access.project.slug):
        raise Refusal(Code.SLUG_IMMUTABLE, "slug: cannot be changed here. Use PATCH /v1/projects/{id}.", field="slug")
    usecases.update_project(access, ProjectChanges(name=update.name))


@routes.delete("/api/admin/projects/{project_id}", status=204, refuses=UNDELETABLE)
def admin_delete_project(gate: Gate, project_id: str) -> None:
    """Delete a project.

    This can't be undone.
    """
    usecases.delete_project(gate.project(to_project_id(project_id)))


def _shape(project: Project) -> AdminProject:
    return {
        "projectId": to_uuid(project.id),
        "accountId": to_uuid(project.org_id),
        "name": project.name,
        "slug": project.slug,
        "createdAt": project.created_at,
        "updatedAt": project.updated_at,
    }
