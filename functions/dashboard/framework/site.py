"""Pages, and how a request finds one. A page is drawn by one function, and each of its forms has another."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from urllib.parse import urlencode

from tenantry.access.sign_in_policy import BARS
from tenantry.base.errors import Code, Refusal
from tenantry.web import envelope
from tenantry.web.http import HttpRequest, HttpResponse
from tenantry.web.json_body import LARGEST_BODY
from tenantry.web.paths import PathTable
from tenantry.web.routing import no_such_route

from .. import addresses
from ..display import brand
from . import posting, rendering
from .browser import Browser, Flash
from .forms import Form
from .view import Handler, Visit, redirect


@dataclass
class Page:
    paths: tuple[str, ...]
    show: Handler
    takes_posts_from_elsewhere: bool = False
    largest_form: int = LARGEST_BODY
    actions: dict[str, posting.FormAction] = field(default_factory=dict)

    def on(self, action: str, *, any_sign_in: bool = False) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self.actions[action] = posting.FormAction(handler, any_sign_in)
            return handler

        return register


def page(
    *paths: str, takes_posts_from_elsewhere: bool = False, largest_form: int = LARGEST_BODY
) -> Callable[[Handler], Page]:
    return partial(Page, paths, takes_posts_from_elsewhere=takes_posts_from_elsewhere, largest_form=largest_form)


class Site:
    def __init__(self, pages: Iterable[Page]) -> None:
        self.pages = list(pages)
        self._table = PathTable(("GET", path, each) for each in self.pages for path in each.paths)

    def answer(self, http: HttpRequest) -> HttpResponse:
        if http.method not in ("GET", "POST"):
            return no_such_route(http, ["GET", "POST"])
        if as_link := self._as_link(http):
            return redirect(as_link)
        browser = Browser(http)
        http.request.credential, http.request.accepts_keys, http.request.org_header = browser.session, False, None
        http.request.from_dashboard = True
        response = envelope.guarded(http, partial(self._run, http, browser), partial(_explain, http))
        response.cookies = browser.cookies_to_set
        return response

    def _as_link(self, http: HttpRequest) -> str | None:
        """Another site's post comes without our cookies. The browser sends them when it follows a redirect."""
        found = self._table.match(http.path)[0].get("GET") if http.method == "POST" else None
        if found and found.takes_posts_from_elsewhere and not (form := Form.of(http))["do"]:
            return f"{http.path}?{urlencode(form.pairs)}"
        return None

    def _run(self, http: HttpRequest, browser: Browser) -> HttpResponse:
        pages, path_ids = self._table.match(http.path)
        if not pages:
            raise Refusal(Code.NOT_FOUND, "This page does not exist. Check the address.")
        found = pages["GET"]
        visit = Visit(http, browser, Form.of(http, found.largest_form) if http.method == "POST" else Form(), path_ids)
        try:
            if http.method == "GET":
                return visit.run(found.show)
            return posting.answer(visit, found.actions.get(visit.form["do"]), found.show)
        except Refusal as refusal:
            if refusal.code is Code.UNAUTHORIZED:
                return _to_sign_in(visit)
            if refusal.code in BARS:
                return redirect(addresses.step_up(str(refusal.details.get("org_id", "")), visit.here))
            if refusal.code is Code.NO_ACTIVE_ORG:
                return redirect("/dashboard/orgs/new")
            if refusal.code is Code.USER_SUSPENDED:
                return replace(visit.run(lambda view: view.bare_page("suspended.html")), status=403)
            raise


def _to_sign_in(visit: Visit) -> HttpResponse:
    if visit.http.method == "POST":
        why = "You were signed out, so nothing was changed. Sign in to go back and try again."
        visit.browser.leave_flash(Flash(why, tone="info"))
    elif visit.browser.session:
        visit.browser.leave_flash(Flash("You were signed out. Sign in to continue.", tone="info"))
    visit.browser.sign_out()
    return redirect(addresses.login_then(visit.here))


def _explain(http: HttpRequest, refusal: Refusal) -> HttpResponse:
    may_work_later = refusal.retry_after or refusal.code is Code.INTERNAL_ERROR
    again = addresses.own_page(http.target) if may_work_later or http.method == "POST" else None
    context = {"refusal": refusal, "request_id": http.id, "again": again}
    response = rendering.html(refusal.code.status, "error.html", brand.look_for_error(refusal), context)
    if refusal.retry_after:
        response.headers["retry-after"] = str(refusal.retry_after)
    return response
