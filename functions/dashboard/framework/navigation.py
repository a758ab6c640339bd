"""The links of the sidebar and the tabs of Settings. Each leads only where the person may go."""

from dataclasses import dataclass
from typing import NamedTuple

from tenantry.access.admission import Access
from tenantry.access.rights import Action
from tenantry.records.stage.product import Product

from .. import addresses
from .sidebar import Sidebar


class _Needs(NamedTuple):
    in_org: Action | None
    in_project: Action


# The sections that have a page for the org and one for each project.
_SCOPED = {
    "overview": _Needs(None, Action.READ_PROJECT),
    "api-keys": _Needs(Action.LIST_ORG_KEYS, Action.LIST_PROJECT_KEYS),
    "members": _Needs(Action.LIST_ORG_MEMBERS, Action.READ_PROJECT),
    "usage": _Needs(Action.READ_ORG_PLAN, Action.READ_PROJECT),
    "audit": _Needs(Action.READ_ORG_AUDIT, Action.READ_PROJECT_AUDIT),
    "settings": _Needs(None, Action.READ_PROJECT),
}
_UNDER_SETTINGS = ("settings", "plan", "sso", "scim", "agents", "audit")


@dataclass(frozen=True)
class Link:
    text: str
    address: str
    is_current: bool
    icon: str = ""


@dataclass(frozen=True)
class Navigation:
    access: Access
    sidebar: Sidebar
    product: Product
    path: str

    @property
    def section(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def links(self) -> list[Link]:
        current = "settings" if self.section in _UNDER_SETTINGS else self.section
        wanted = (
            ("Overview", "home", "overview"),
            ("API keys", "key", "api-keys"),
            ("People", "people", "members"),
            ("Projects", "grid", "projects"),
            ("Usage", "chart", "usage"),
            ("Settings", "sliders", "settings"),
        )
        return [
            Link(text, address, section == current, icon)
            for text, icon, section in wanted
            if (address := self.nearest(section))
        ]

    @property
    def tabs(self) -> list[Link]:
        org = self.sidebar.org

        def of_org(section: str, is_offered: object = True) -> str | None:
            return addresses.of_org(org.org.id, section) if is_offered else None

        return self._links(
            ("General", of_org("settings")),
            ("Plan", of_org("plan", org.can(Action.READ_ORG_PLAN))),
            ("Project", self.page_of_project("settings")),
            ("Single sign-on", of_org("sso", org.can(Action.READ_SSO))),
            ("Directory sync", of_org("scim", org.can(Action.READ_SSO) and org.plan.scim)),
            ("AI agents", of_org("agents", org.can(Action.LIST_AGENTS) and self.product.mcp_resources)),
            ("Audit log", self.nearest("audit")),
        )

    @property
    def audit_logs(self) -> list[Link]:
        project = self.sidebar.active
        return self._links(
            ("Organization", page_of(self.sidebar.org, "audit")),
            (project.project.name if project else "", page_of(project, "audit")),
        )

    @property
    def all_projects(self) -> str:
        return entrance_to(self.sidebar.org, self.section)

    def page_of_project(self, section: str) -> str | None:
        return page_of(self.sidebar.active, section)

    def nearest(self, section: str) -> str | None:
        """In this page's scope if possible. A guest has no page for the whole org, so they get their project's."""
        if section not in _SCOPED:
            return addresses.of_org(self.access.org.id, section)
        scopes = (self.access, self.sidebar.org, self.sidebar.active)
        return next(filter(None, (page_of(scope, section) for scope in scopes)), None)

    def _links(self, *pairs: tuple[str, str | None]) -> list[Link]:
        return [Link(text, address, address == self.path) for text, address in pairs if address]


def page_of(scope: Access | None, section: str) -> str | None:
    """None if the scope has no such page, or the person may not open it."""
    if scope is None or section not in _SCOPED:
        return None
    needed = _SCOPED[section].in_project if scope.project_id else _SCOPED[section].in_org
    return addresses.of_scope(scope, section) if needed is None or scope.can(needed) else None


def entrance_to(scope: Access, section: str) -> str:
    return page_of(scope, section) or addresses.of_scope(scope, "overview")
