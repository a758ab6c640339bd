from tenantry.base.settings import settings
from tenantry.features.projects import usecases
from tenantry.features.projects.inputs import ProjectChanges
from tenantry.web.http import HttpResponse

from ..site import page
from ..view import View


@page("/dashboard/projects/{project_id}/settings")
def project_settings(view: View, project_id: str) -> HttpResponse:
    access = view.gate.project(project_id)
    return view.page("project_settings.html", access, stage_limit=settings().rate_limit_per_minute)


@project_settings.on("general")
def save_general(view: View, project_id: str) -> HttpResponse:
    return _save(view, project_id, name=view.form["name"], slug=view.form["slug"], envs=view.form.words("envs"))


@project_settings.on("retries")
def save_retry_policy(view: View, project_id: str) -> HttpResponse:
    numbers = {name: view.form.number(name) for name in ("default_max_attempts", "retry_backoff_seconds")}
    return _save(view, project_id, retry_policy={**numbers, "retry_backoff_policy": view.form["retry_backoff_policy"]})


@project_settings.on("limits")
def save_limits(view: View, project_id: str) -> HttpResponse:
    return _save(
        view, project_id, **{name: view.form.number(name) for name in ("rate_limit_per_minute", "monthly_quota")}
    )


def _save(view: View, project_id: str, **fields: object) -> HttpResponse:
    usecases.update_project(view.gate.project(project_id), view.form.read(ProjectChanges, **fields))
    return view.done("The settings are saved.")
