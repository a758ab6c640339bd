from typing import ClassVar

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code, invalid
from tenantry.base.validation.inputs import KeptName, given
from tenantry.base.validation.patches import LenientPatch
from tenantry.features.projects import usecases
from tenantry.features.projects.inputs import ProjectChanges, RetryPolicyChanges
from tenantry.records.tenancy.orgs import Org
from tenantry.records.tenancy.projects import Project, RetryPolicy
from tenantry.web.routing import Routes
from tenantry.web.surfaces import PLATFORM, Wording
from tenantry.web.wire import PatchBody

from .v1 import UNDELETABLE, DeletedProject

routes = Routes(PLATFORM.translating({Code.VALIDATION_ERROR: Wording(422, "validation_error")}))


class PlatformRename(LenientPatch):
    instead: ClassVar = {"plan": "To change your plan, contact support."}

    name: KeptName


class PlatformRetryPolicyChanges(RetryPolicyChanges, LenientPatch):
    pass


class PlatformProject(TypedDict):
    id: str
    name: str
    plan: str


class PlatformRetryPolicy(RetryPolicy):
    id: str


@routes.patch("/platform/v1/projects/{project_id}")
def platform_rename_project(gate: Gate, project_id: str, body: PatchBody[PlatformRename]) -> PlatformProject:
    """Rename a project."""
    access = gate.project(project_id)
    access.require(Action.UPDATE_PROJECT)  # even when nothing would change
    name = body.read_over(lambda: _shape(access.project, access.org)).name
    return _shape(usecases.update_project(access, ProjectChanges(name=name)).project, access.org)


@routes.delete("/platform/v1/projects/{project_id}", refuses=UNDELETABLE)
def platform_delete_project(gate: Gate, project_id: str) -> DeletedProject:
    """Delete a project.

    This can't be undone.
    """
    usecases.delete_project(gate.project(project_id))
    return {"deleted": True, "id": project_id}


@routes.patch("/platform/v1/projects/{project_id}/retry-policy")
def platform_update_retry_policy(
    gate: Gate, project_id: str, body: PatchBody[PlatformRetryPolicyChanges]
) -> PlatformRetryPolicy:
    """Update the retry policy.

    Changes one or more fields of a project's retry policy.
    """
    access = gate.project(project_id)
    access.require(Action.UPDATE_PROJECT)
    policy = body.read_over(lambda: _policy_shape(access.project))
    if not given(policy):
        raise invalid("body", f"must include at least one of {', '.join(RetryPolicyChanges.model_fields)}.")
    return _policy_shape(usecases.update_project(access, ProjectChanges(retry_policy=policy)).project)


def _shape(project: Project, org: Org) -> PlatformProject:
    return {"id": project.id, "name": project.name, "plan": org.tier}


def _policy_shape(project: Project) -> PlatformRetryPolicy:
    return {"id": project.id, **project.retry_policy}
