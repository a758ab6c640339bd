"""Where someone lands after their org's SSO, and the page that asks them to show that an existing account is theirs."""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import NamedTuple

from tenantry.access import failure_log
from tenantry.access.callers import Person
from tenantry.access.credentials.sessions import Session
from tenantry.base.errors import forbidden
from tenantry.base.validation import emails
from tenantry.features.accounts.inputs import Login
from tenantry.features.accounts.signing_in import usecases
from tenantry.features.sso import attempts, signing_in
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed
from tenantry.records.people.steps import PASSWORD
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import provider_names
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View, redirect
from ..signing_in.password import ask_for_code, enter

_COOKIE = "unlinked"
_START_FRESH = "start fresh"


class _Waiting(NamedTuple):
    assertion: Assertion
    then: str
    since: int
    session_digest: str


def arrive(view: View, assertion: Assertion, then: str) -> HttpResponse:
    try:
        return _enter(view, signing_in.arrive(view.gate, assertion), assertion, then)
    except usecases.CodeNeeded as needed:
        view.browser.prefer("tenantry_org", assertion.org_id)
        return ask_for_code(view, needed.ticket, then)
    except signing_in.AccountExists:
        waiting = _Waiting(replace(assertion, sent={}), then, int(time.time()), view.browser.session_digest)
        view.browser.keep(_COOKIE, waiting._asdict() | {"assertion": asdict(waiting.assertion)}, attempts.LIFETIME)
        return redirect(addresses.SSO_LINK)


@page(addresses.SSO_LINK)
def link(view: View) -> HttpResponse:
    """Each way of signing in comes back here, and that links the account."""
    if (waiting := _waiting(view)) is None:
        return _start_again(view)
    assertion, person = waiting.assertion, view.signed_in()
    if person and _has_signed_in_since(view, person, waiting) and not (view.failure or view.http.is_head):
        return _finish(view, waiting, lambda: signing_in.claim(person, assertion))
    ways = signing_in.ways_to_claim(view.gate.tx, assertion)
    return view.bare_page(
        "sso_link.html",
        email=assertion.email,
        has_password=PASSWORD in ways.logins,
        providers={provider: name for provider, name in provider_names.offered().items() if provider in ways.logins},
        phrase=_START_FRESH if ways.may_start_fresh else None,
    )


@link.on("login", any_sign_in=True)
def log_in_to_link(view: View) -> HttpResponse:
    if (waiting := _waiting(view)) is None:
        return _start_again(view)
    try:
        session = usecases.log_in(view.gate, view.form.read(Login, "password", email=waiting.assertion.email))
    except usecases.CodeNeeded as needed:
        return ask_for_code(view, needed.ticket, addresses.SSO_LINK)
    return enter(view, session, addresses.SSO_LINK)


@link.on("start-fresh", any_sign_in=True)
def start_fresh(view: View) -> HttpResponse:
    if (waiting := _waiting(view)) is None:
        return _start_again(view)
    view.form.confirm(_START_FRESH)
    return _finish(view, waiting, lambda: signing_in.start_fresh(view.gate, waiting.assertion))


def _finish(view: View, waiting: _Waiting, sign_in: Callable[[], Session]) -> HttpResponse:
    try:
        session = sign_in()
    except SignInFailed as failure:
        failure_log.record(waiting.assertion.org_id, "sso", str(failure))
        raise forbidden(str(failure)) from None
    view.browser.forget(_COOKIE)
    return _enter(view, session, waiting.assertion, waiting.then)


def _enter(view: View, session: Session, assertion: Assertion, then: str) -> HttpResponse:
    view.browser.prefer("tenantry_org", assertion.org_id)
    return enter(view, session, then)


def _has_signed_in_since(view: View, person: Person, waiting: _Waiting) -> bool:
    """A session that was already open is not enough, or a link on any site could do the linking unseen."""
    is_new = any(person.steps.times[login] >= waiting.since for login in person.steps.own_logins)
    is_theirs = emails.same_mailbox(person.user.email, waiting.assertion.email)
    return is_new and is_theirs and view.browser.session_digest != waiting.session_digest


def _waiting(view: View) -> _Waiting | None:
    kept = view.browser.kept(_COOKIE)
    return _Waiting(**kept | {"assertion": Assertion(**kept["assertion"])}) if kept else None


def _start_again(view: View) -> HttpResponse:
    return view.done(Flash("This page has expired. Sign in again.", tone="info"), addresses.LOGIN)
