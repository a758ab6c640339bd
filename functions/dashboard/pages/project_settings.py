"""One form for all of a project's settings, so that saving one loses no edit to another."""

from tenantry.access.admission import ProjectAccess
from tenantry.base.errors import invalid
from tenantry.features.keys import consequences
from tenantry.features.projects import usecases
from tenantry.features.projects.inputs import ProjectChanges
from tenantry.records.credentials.keys import Key
from tenantry.web.http import HttpResponse

from .. import addresses
from ..framework.forms import Form
from ..framework.site import page
from ..framework.view import View


@page(addresses.in_project("settings"))
def project_settings(view: View) -> HttpResponse:
    access = view.project()
    return view.page(
        "project_settings.html",
        access,
        highest_rate=access.plan.rate_limit_per_minute,
        stopped_keys=_keys_that_would_stop(access, view.form),
    )


@project_settings.on("general")
@project_settings.on("retries")
@project_settings.on("limits")
def save(view: View) -> HttpResponse:
    access, form = view.project(), view.form
    policy = form.changed(form.number, "default_max_attempts", "retry_backoff_seconds")
    changes = form.read(
        ProjectChanges,
        **form.changed(form.text, "name", "slug"),
        **form.changed(form.number, "rate_limit_per_minute", "monthly_quota"),
        envs=_envs_after(access, form),
        retry_policy=policy | form.changed(form.text, "retry_backoff_policy"),
    )
    if {key.env_name for key in _keys_that_would_stop(access, form)} - set(form.words("stop_keys")):
        raise invalid("envs", "nothing was saved, because some keys still use an environment that you removed.")
    usecases.update_project(access, changes)
    return view.done("Settings saved.")


def _envs_after(access: ProjectAccess, form: Form) -> list[str]:
    """What the person added and removed, applied to the list as it is now."""
    now, typed = access.project.envs, form.words("envs")
    drawn = form.words("was.envs") if "was.envs" in form.values else now
    if "envs" not in form.values or typed == drawn:
        return now
    return [env for env in typed if env in now or env not in drawn] + [env for env in now if env not in drawn + typed]


def _keys_that_would_stop(access: ProjectAccess, form: Form) -> list[Key]:
    return consequences.keys_limited_to(access, set(access.project.envs) - set(_envs_after(access, form)))
