"""The addresses and forms that only lead somewhere else."""

from tenantry.features.projects import listing
from tenantry.features.projects.inputs import ProjectFilter
from tenantry.web.http import HttpResponse

from .. import addresses
from ..addresses import HOME, PROJECTS
from ..framework.navigation import entrance_to
from ..framework.paging import first_page_of
from ..framework.site import page
from ..framework.view import View, redirect


@page("/", "/dashboard/orgs/{org_id}", "/dashboard")
def home(view: View) -> HttpResponse:
    return redirect(addresses.with_org(HOME, view.path_ids.get("org_id", "")))


@home.on("environment", any_sign_in=True)
def switch_environment(view: View) -> HttpResponse:
    """From a project's page, to the same page of a project of that environment."""
    view.browser.prefer("codespar_env", "live" if view.form["environment"] == "live" else "test")
    environment, left = view.browser.environment, view.form["target"]
    if not left or view.gate.project(left).project.environment == environment:
        return redirect(addresses.with_query(first_page_of(addresses.own_page(view.form["next"])), environment=None))
    access = view.org()
    found = listing.list_projects(access, ProjectFilter(environment=environment, limit=1), with_total=False).views
    if not found:
        return redirect(addresses.of_org(access.org.id, "projects"))
    return redirect(entrance_to(view.gate.project(found[0].project.id), view.form["section"]))


@home.on("org", any_sign_in=True)
def switch_org(view: View) -> HttpResponse:
    return redirect(addresses.of_org(view.gate.org(view.form["target"]).org.id))


@page(PROJECTS + "/{project_id}")
def project(view: View) -> HttpResponse:
    return redirect(entrance_to(view.project(), view.asked("section")))


@page("/dashboard/orgs/{org_id}/switcher")
def switcher(view: View) -> HttpResponse:
    found = listing.list_projects(view.org(), view.query(ProjectFilter, "q", limit=20), with_total=False).views
    context = {"section": view.asked("section"), "current_id": None, "if_none": "No matching projects"}
    return view.bare_page("switcher.html", choices=[each.project for each in found], **context)
