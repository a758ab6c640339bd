from tenantry.features.keys import consequences
from tenantry.features.projects import listing, usecases
from tenantry.features.projects.inputs import NewProject, ProjectChanges, ProjectFilter
from tenantry.web.http import HttpResponse

from .. import addresses
from ..framework.site import page
from ..framework.view import View


@page(*addresses.in_org("projects"))
def projects(view: View) -> HttpResponse:
    access = view.org()
    if view.asked("environment") in ("test", "live"):
        view.browser.prefer("codespar_env", view.asked("environment"))
    in_mode = {} if view.asked("q") else {"environment": view.sidebar(access).mode}  # a search covers both modes
    found = listing.list_projects(access, view.query(ProjectFilter, "q", **in_mode), with_total=False)
    promoted = next((each.project for each in found.views if each.project.id == view.opened("promote")), None)
    return view.page(
        "projects.html",
        access,
        rows=listing.access_to_each(access, (each.project for each in found.views)),
        next_cursor=found.next_cursor,
        used=listing.project_count(access),
        allowed=access.plan.projects,
        stopped_keys=consequences.keys_stopped_by_promoting(access, promoted) if promoted else [],
    )


@projects.on("create")
def create(view: View) -> HttpResponse:
    created = usecases.create_project(view.org(), view.form.read(NewProject, "name", "slug", "environment")).project
    view.browser.prefer("codespar_env", created.environment)
    return view.done(f"Created {created.name}.", addresses.of_org(created.org_id, "projects"))


@projects.on("rename")
def rename(view: View) -> HttpResponse:
    changes = view.form.read(ProjectChanges, **view.form.changed(view.form.text, "name", "slug"))
    renamed = usecases.update_project(view.gate.project(view.form["target"]), changes).project
    return view.done(f"Saved {renamed.name}.")


@projects.on("promote")
def promote(view: View) -> HttpResponse:
    promoted = usecases.update_project(view.gate.project(view.form["target"]), ProjectChanges(is_default=True)).project
    return view.done(f"{promoted.name} is now the default project.")


@projects.on("delete")
def delete(view: View) -> HttpResponse:
    access = view.gate.project(view.form["target"])
    view.form.confirm(access.project.slug)
    usecases.delete_project(access)
    return view.done(f"Deleted {access.project.name}.")
