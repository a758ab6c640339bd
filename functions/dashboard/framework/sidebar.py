"""What the sidebar shows, and what a visit to a page makes it remember.

A page is about one project or about all of them. The Test/Live switch sets the mode, which filters the second kind.
"""

from dataclasses import dataclass

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.gate import Gate
from tenantry.base.errors import Code, Refusal
from tenantry.features.projects.shortlist import Shortlist, shortlist
from tenantry.records.tenancy.projects import Environment

from .browser import Browser


@dataclass(frozen=True)
class Sidebar:
    org: Access
    orgs: list[Access]
    shortlist: Shortlist
    mode: Environment
    active: ProjectAccess | None  # where a link leads that needs a project

    @property
    def projects(self) -> list[ProjectAccess]:
        return self.shortlist.of(self.mode)


def sidebar_for(gate: Gate, browser: Browser, access: Access) -> Sidebar:
    browser.prefer("tenantry_org", access.org.id)
    listed = shortlist(access)
    active = _active_project(gate, browser, access, listed)
    if active:  # the switch follows the open project
        browser.prefer("codespar_env", active.project.environment)
        browser.prefer("tenantry_project", active.project.id)
    return Sidebar(gate.org(access.org.id), list(gate.orgs()), listed, browser.environment, active)


def _active_project(gate: Gate, browser: Browser, access: Access, listed: Shortlist) -> ProjectAccess | None:
    """The page's own. Else the one last visited, the org's default or its oldest, whichever is of the chosen mode."""
    if isinstance(access, ProjectAccess):
        return access
    chosen = browser.preference("codespar_env")
    for project_id in filter(None, (browser.preference("tenantry_project"), access.org.default_project_id)):
        found = _visible(gate, access, project_id)
        if found and chosen in (None, found.project.environment):
            return found
    return next((each for each in listed.projects if chosen in (None, each.project.environment)), None)


def _visible(gate: Gate, access: Access, project_id: str) -> ProjectAccess | None:
    try:
        return gate.project_in(access.org.id, project_id=project_id)
    except Refusal as refusal:
        if refusal.code not in (Code.PROJECT_NOT_FOUND, Code.PROJECT_HIDDEN):
            raise
        return None
