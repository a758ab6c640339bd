"""Pages, and how a request finds one. A page is drawn by one function, and each of its forms has another."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar
from urllib.parse import urlencode

from tenantry.access.gate import Gate
from tenantry.access.requests import decide
from tenantry.base.errors import Code, Refusal, Unavailable, forbidden
from tenantry.table.transaction import Transaction
from tenantry.web import envelope
from tenantry.web.http import HttpRequest, HttpResponse
from tenantry.web.paths import PathTable
from tenantry.web.routing import no_such_route

from . import rendering
from .browser import Browser
from .forms import Failure, Form
from .view import View, redirect

Handler = Callable[..., HttpResponse]
H = TypeVar("H", bound=Handler)


@dataclass
class Page:
    paths: tuple[str, ...]
    show: Handler
    actions: dict[str, Handler] = field(default_factory=dict)

    def on(self, action: str) -> Callable[[H], H]:
        def register(handler: H) -> H:
            self.actions[action] = handler
            return handler

        return register


def page(*paths: str) -> Callable[[Handler], Page]:
    return partial(Page, paths)


class Site:
    def __init__(self, pages: Iterable[Page]) -> None:
        self.pages = list(pages)
        self._table = PathTable(("GET", path, each) for each in self.pages for path in each.paths)

    def answer(self, http: HttpRequest) -> HttpResponse:
        if http.method not in ("GET", "POST"):
            return no_such_route(http, ["GET", "POST"])
        browser = Browser(http)
        http.request.credential, http.request.accepts_keys, http.request.org_header = browser.session, False, None
        response = envelope.guarded(http, partial(self._run, http, browser), partial(_explain, http, browser))
        response.cookies = browser.cookies_to_set
        return response

    def _run(self, http: HttpRequest, browser: Browser) -> HttpResponse:
        pages, variables = self._table.match(http.path)
        if not pages:
            raise Refusal(Code.NOT_FOUND, "There is no such page.")
        found = pages["GET"]
        form = Form.of(http) if http.method == "POST" else Form()

        def run(handler: Handler, failure: Failure | None = None) -> HttpResponse:
            def attempt(tx: Transaction) -> HttpResponse:
                return handler(View(http, browser, Gate(tx, http.request), form, failure), **variables)

            return decide(http.request, attempt)

        if http.method == "GET":
            return run(found.show)
        if form["do"] not in found.actions or not browser.posted_from_here(form["form_token"]):
            raise forbidden("This form is out of date, or came from another site. Reload the page and try again.")
        # Each drawing of a form has its own, so a double click or a repeated post makes its change once.
        http.request.idempotency_key = form.optional("nonce")
        try:
            return run(found.actions[form["do"]])
        except Unavailable:
            raise
        except Refusal as refusal:
            return run(found.show, Failure(form, refusal))


def _explain(http: HttpRequest, browser: Browser, refusal: Refusal) -> HttpResponse:
    if refusal.code is Code.UNAUTHORIZED:
        browser.sign_out()
        return redirect(f"/dashboard/login?{urlencode({'next': http.path})}")
    if refusal.code is Code.NO_ACTIVE_ORG:
        return redirect("/dashboard/orgs/new")
    response = rendering.html(refusal.code.status, "error.html", {"refusal": refusal, "request_id": http.id})
    if refusal.retry_after:
        response.headers["retry-after"] = str(refusal.retry_after)
    return response
