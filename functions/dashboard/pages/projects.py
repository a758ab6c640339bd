from tenantry.access.rights import Action
from tenantry.base.inputs import given, parse
from tenantry.base.settings import settings
from tenantry.features.projects import listing, usecases
from tenantry.features.projects.inputs import NewProject, ProjectChanges, ProjectFilter
from tenantry.records.orgs import PROJECT_LIMITS
from tenantry.web.http import HttpResponse

from ..site import page
from ..view import HOME, View, own_page, redirect


@page("/", "/dashboard")
def home(_: View) -> HttpResponse:
    return redirect(HOME)


@home.on("environment")
def switch_environment(view: View) -> HttpResponse:
    view.browser.prefer("codespar_env", "live" if view.form["environment"] == "live" else "test")
    return redirect(own_page(view.form["next"]))


@home.on("org")
def switch_org(view: View) -> HttpResponse:
    view.browser.prefer("tenantry_org", view.gate.org(view.form["target"]).org.id)
    return redirect(HOME)


@page(HOME)
def projects(view: View) -> HttpResponse:
    access = view.org()
    found = listing.list_projects(access, parse(ProjectFilter, given(view.paging)))
    return view.page(
        "projects.html",
        access,
        rows=listing.access_to_each(access, (each.project for each in found.views)),
        next_cursor=found.next_cursor,
        used=listing.project_count(access),
        allowed=PROJECT_LIMITS[access.org.tier],
        upgrade_url=settings().upgrade_url,
    )


@projects.on("create")
def create(view: View) -> HttpResponse:
    created = usecases.create_project(view.org(), view.form.read(NewProject, "name", "slug", "environment")).project
    return view.done(f"{created.name} is created.")


@projects.on("rename")
def rename(view: View) -> HttpResponse:
    access = view.gate.project(view.form["target"])
    renamed = usecases.update_project(access, view.form.read(ProjectChanges, "name", "slug")).project
    return view.done(f"{renamed.name} is saved.")


@projects.on("promote")
def promote(view: View) -> HttpResponse:
    promoted = usecases.update_project(view.gate.project(view.form["target"]), ProjectChanges(is_default=True)).project
    return view.done(f"{promoted.name} is now the default project.")


@projects.on("delete")
def delete(view: View) -> HttpResponse:
    access = view.gate.project(view.form["target"])
    view.form.confirm(access.project.slug)
    usecases.delete_project(access)
    return view.done(f"{access.project.name} is deleted.")


@page(HOME + "/{project_id}")
def project(view: View, project_id: str) -> HttpResponse:
    section = "api-keys" if view.gate.project(project_id).can(Action.LIST_PROJECT_KEYS) else "members"
    return redirect(f"{HOME}/{project_id}/{section}")
