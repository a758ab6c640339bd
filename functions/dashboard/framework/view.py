"""A request for a page, and one attempt at it: the gate to the product, and the ways to answer."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import Person
from tenantry.access.gate import Gate
from tenantry.access.requests import decide
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.base.validation.inputs import M, parse
from tenantry.features.warnings.cutoffs import cutoffs_of
from tenantry.records.stage.product import Product, current_product
from tenantry.web.http import HttpRequest, HttpResponse

from .. import addresses
from ..display import brand
from . import paging, rendering
from .browser import Browser, Flash
from .forms import Failure, Form
from .navigation import Navigation
from .sidebar import Sidebar, sidebar_for

T = TypeVar("T")
Handler = Callable[["View"], HttpResponse]


@dataclass(frozen=True)
class Visit:
    http: HttpRequest
    browser: Browser
    form: Form
    path_ids: Mapping[str, str]

    @property
    def here(self) -> str:
        """This page, with its search and its place in the list, but with no dialog open."""
        address = addresses.with_org(self.http.target, self.form["org"])
        return addresses.with_query(address, open=None, target=None, selected=None)

    def run(self, work: Callable[["View"], T], failure: Failure | None = None) -> T:
        """In a transaction of its own, again and again until it loses no race."""
        request = self.http.request
        return decide(
            request,
            lambda tx: work(View(self.http, self.browser, self.form, self.path_ids, Gate(tx, request), failure)),
        )


@dataclass(frozen=True)
class View(Visit):
    gate: Gate
    failure: Failure | None
    _sidebars: dict[str, Sidebar] = field(default_factory=dict)

    @property
    def product(self) -> Product:
        return current_product(self.gate.tx)

    def asked(self, name: str) -> str:
        return self.http.query.get(name, "").strip()

    def query(self, model: type[M], *names: str, **more: object) -> M:
        """The place in the list and these filters, validated by the API's own model."""
        return parse(model, {name: self.asked(name) for name in ("cursor", *names) if self.asked(name)} | more)

    def opened(self, action: str) -> str | None:
        """The row whose dialog the address asks for. A dialog that costs reads of its own is drawn only then."""
        if self.form["do"] == action:
            return self.form["target"]
        return self.asked("target") if self.asked("open") == action else None

    def signed_in(self) -> Person | None:
        try:
            return self.gate.person()
        except Refusal as refusal:
            if refusal.code not in (Code.UNAUTHORIZED, Code.USER_SUSPENDED):
                raise
            return None

    def org(self) -> Access:
        """The org of the address, else the one that the form was drawn for, else the one last visited."""
        if named := self.path_ids.get("org_id") or self.form["org"]:
            return self.gate.org(named)
        orgs = {each.org.id: each for each in self.gate.orgs() if not each.bar}
        return (
            orgs.get(self.browser.preference("tenantry_org") or "")
            or next(iter(orgs.values()), None)
            or self.gate.org()
        )

    def project(self) -> ProjectAccess:
        return self.gate.project(self.path_ids["project_id"])

    def scope(self) -> Access:
        return self.project() if "project_id" in self.path_ids else self.org()

    def sidebar(self, access: Access) -> Sidebar:
        if access.scope_id not in self._sidebars:
            self._sidebars[access.scope_id] = sidebar_for(self.gate, self.browser, access)
        return self._sidebars[access.scope_id]

    def page(self, template: str, access: Access, **context: object) -> HttpResponse:
        """A page with the sidebar around it. One with no link of its own names the list that it is `within`."""
        sidebar, here = self.sidebar(access), addresses.with_org(self.here, access.org.id)
        navigation = Navigation(access, sidebar, self.product, str(context.get("within", here.partition("?")[0])))
        frame = {"access": access, "sidebar": sidebar, "navigation": navigation, "cutoffs": cutoffs_of(access)}
        return self.bare_page(template, here=here, **frame, **context)

    def bare_page(self, template: str, **context: object) -> HttpResponse:
        common: dict[str, Any] = {
            "here": self.here,
            "asked": self.asked,
            "opened": self.opened,
            "pager_of": partial(paging.pager, asked=self.asked),
            "environment": self.browser.environment,
            "form_token": self.browser.form_token,
            "new_nonce": lambda: secrets.token_urlsafe(16),
            "flash": self.browser.take_flash(),
            "failure": self.failure,
            "access": None,
            "stage": settings(),
            "product": self.product,
            "upgrade_url": addresses.to_upgrade(),
        }
        status = self.failure.refusal.code.status if self.failure else 200
        return rendering.html(status, template, brand.current_look(self.gate.tx), common | context)

    def done(self, message: str | Flash, then: str | None = None) -> HttpResponse:
        flash, then = Flash(message) if isinstance(message, str) else message, then or self.here
        self.browser.leave_flash(replace(flash, only_at=then.partition("?")[0]) if flash.secret else flash)
        return redirect(then)


def redirect(location: str) -> HttpResponse:
    return HttpResponse(303, headers={"location": location})
