"""One attempt at one page: the gate to the product, and the ways to answer."""

import secrets
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tenantry.access.gate import Gate
from tenantry.access.grants import Access, ProjectAccess
from tenantry.base.errors import Code, Refusal
from tenantry.base.inputs import parse
from tenantry.base.paging import Paging
from tenantry.features.projects import listing
from tenantry.records.projects import Project
from tenantry.web.http import HttpRequest, HttpResponse

from . import rendering
from .browser import Browser, Flash
from .forms import Failure, Form

HOME = "/dashboard/projects"
_IN_SWITCHER = 50


@dataclass(frozen=True)
class Sidebar:
    orgs: list[Access]
    projects: list[Project]  # of the environment on the pill
    active: ProjectAccess | None


@dataclass(frozen=True)
class View:
    http: HttpRequest
    browser: Browser
    gate: Gate
    form: Form
    failure: Failure | None = None

    @property
    def paging(self) -> Paging:
        return parse(Paging, {"cursor": self.http.query.get("cursor", "")})

    def org(self) -> Access:
        """The org that the page was drawn for. Another tab may have switched since, so a form names its own."""
        if self.form["org"]:
            return self.gate.org(self.form["org"])
        orgs = {each.org.id: each for each in self.gate.orgs()}
        return orgs.get(self.browser.preference("tenantry_org") or "") or self.gate.org()

    def scope(self, project_id: str | None) -> Access:
        return self.org() if project_id is None else self.gate.project(project_id)

    def active_project(self, access: Access) -> ProjectAccess | None:
        """The page's own, else the one last visited, else the org's default."""
        if isinstance(access, ProjectAccess):
            return access
        for project_id in filter(None, (self.browser.preference("tenantry_project"), access.org.default_project_id)):
            try:
                return self.gate.project_in(access.org.id, project_id=project_id)
            except Refusal as refusal:
                if refusal.code not in (Code.PROJECT_NOT_FOUND, Code.PROJECT_HIDDEN):
                    raise
        return None

    def page(self, template: str, access: Access, **context: object) -> HttpResponse:
        """A page with the sidebar around it."""
        self.browser.prefer("tenantry_org", access.org.id)
        if access.project_id:
            self.browser.prefer("tenantry_project", access.project_id)
        on_pill = (each for each in listing.all_projects(access) if each.environment == self.browser.environment)
        sidebar = Sidebar(list(self.gate.orgs()), list(islice(on_pill, _IN_SWITCHER)), self.active_project(access))
        return self.bare_page(template, access=access, sidebar=sidebar, **context)

    def bare_page(self, template: str, **context: object) -> HttpResponse:
        common: dict[str, Any] = {
            "path": self.http.path,
            "here": self.http.target,
            "environment": self.browser.environment,
            "form_token": self.browser.form_token,
            "new_nonce": lambda: secrets.token_urlsafe(16),
            "flash": self.browser.take_flash(),
            "failure": self.failure,
            "access": None,
        }
        status = self.failure.refusal.code.status if self.failure else 200
        return rendering.html(status, template, common | context)

    def done(self, message: str | Flash, then: str | None = None) -> HttpResponse:
        self.browser.leave_flash(Flash(message) if isinstance(message, str) else message)
        return redirect(then or self.http.path)


def redirect(location: str) -> HttpResponse:
    return HttpResponse(303, headers={"location": location})


def own_page(wanted: str | None) -> str:
    """`wanted` if it is a page of the dashboard, so that no link can send a signed-in person elsewhere."""
    is_ours = wanted and wanted.startswith("/dashboard/") and wanted.isascii() and wanted.isprintable()
    return wanted if wanted and is_ours else HOME
