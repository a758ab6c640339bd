"""The authorization endpoint: sign the person in, ask them if need be, and send them back to the app."""

from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import parse_qsl

from tenantry.access.callers import Person
from tenantry.access.sign_in_policy import BARS
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.features.oauth import discovery
from tenantry.features.oauth.errors import OAuthError, Parameters
from tenantry.features.oauth.flows import approval, authorization
from tenantry.features.oauth.flows.authorization import Authorization
from tenantry.features.sso import attempts
from tenantry.web.http import HttpResponse

from ... import addresses
from ...framework import pending
from ...framework.pending import Pending
from ...framework.site import page
from ...framework.view import View, redirect
from ..signing_in.leaving import go_to, leave_for
from . import consent
from .errors import error_page

_LONGEST_HINT = 254


@dataclass(frozen=True)
class _Ready:
    """A valid request, and someone who is signed in as it demands."""

    asked: Authorization
    person: Person


@page(discovery.AUTHORIZE, addresses.RESUME, takes_posts_from_elsewhere=True)
def authorize(view: View) -> HttpResponse:
    def approve_or_ask(ready: _Ready) -> str | HttpResponse:
        if not ready.asked.needs_consent:
            return approval.approve_app(ready.person, ready.asked)
        if "none" in ready.asked.prompts:
            raise OAuthError("consent_required", "The user must approve this app.")
        return consent.page_for(view, ready.person, ready.asked)

    return HttpResponse(200) if view.http.is_head else _step(view, approve_or_ask)


@authorize.on("allow")
def allow(view: View) -> HttpResponse:
    def approve(ready: _Ready) -> str:
        if ready.asked.resource is None:
            return approval.approve_app(ready.person, ready.asked)
        access = view.gate.project(view.form["project_id"])
        return approval.approve_agent(ready.person, access, ready.asked, view.form.ticked("permissions"))

    return _step(view, approve)


@authorize.on("deny")
def deny(view: View) -> HttpResponse:
    """It leads back even to a site that is not trusted, since the person has just been shown its name."""
    refusal = OAuthError("access_denied", "The user denied access.")
    return _step(view, lambda ready: ready.asked.back.with_error(refusal))


@authorize.on("switch")
def use_another_account(view: View) -> HttpResponse:
    waiting = _pending(view) or _keep(view)
    return redirect(addresses.login_then(waiting.address))


def _step(view: View, act: Callable[[_Ready], str | HttpResponse]) -> HttpResponse:
    """`act` gives a page, or the app's address."""
    waiting, back = _pending(view), None
    try:
        if view.http.path == addresses.RESUME and waiting is None:
            raise OAuthError(
                "invalid_request", "This sign-in request has expired or was already used. Start again from the app."
            )
        parameters = Parameters(parse_qsl(waiting.query) if waiting else view.http.query_pairs)
        back = authorization.way_back(view.gate, parameters)
        asked = authorization.read_authorization(view.gate, parameters, back)
        ready = _ready(view, asked, waiting)
        outcome = act(ready) if isinstance(ready, _Ready) else ready
    except OAuthError as error:
        if back is None or not back.is_trusted:
            return error_page(view, error, back)
        outcome = back.with_error(error)
    if isinstance(outcome, HttpResponse):
        return outcome
    if waiting:
        pending.forget(view.browser, waiting)
    if view.http.method == "POST":
        return leave_for(view, outcome)
    return go_to(view, outcome, may_follow_a_form=waiting is not None)


def _ready(view: View, asked: Authorization, waiting: Pending | None) -> _Ready | HttpResponse:
    """Or else the way to the step that the person still lacks."""
    person, hint = view.signed_in(), (asked.login_hint or "")[:_LONGEST_HINT]
    is_new = person and waiting and waiting.has_signed_in_since(view.browser, person.steps)
    if person is None or (asked.needs_new_sign_in(person.steps) and not is_new):
        if "none" in asked.prompts:
            raise OAuthError("login_required", "The user must sign in.")
        return redirect(
            addresses.with_query(_first_page(view, asked), next=(waiting or _keep(view)).address, email=hint)
        )
    if settings().email_proof_required and not person.user.is_proven:
        if "none" in asked.prompts:
            raise OAuthError("interaction_required", "The user must verify their email.")
        if waiting is None:
            _keep(view)
        return redirect(addresses.VERIFY_EMAIL)
    if org_id := _barring_org(view, asked):
        if "none" in asked.prompts:
            raise OAuthError(
                "interaction_required", "The user's session does not meet the organization's sign-in policy."
            )
        return redirect(addresses.step_up(org_id, (waiting or _keep(view)).address))
    return _Ready(asked, person)


def _first_page(view: View, asked: Authorization) -> str:
    if attempts.org_for(view.gate.tx, asked.login_hint or ""):
        return addresses.SSO
    return addresses.SIGNUP if "create" in asked.prompts and settings().open_signup else addresses.LOGIN


def _barring_org(view: View, asked: Authorization) -> str | None:
    """The org that the app names, if the person is in it and must take another step to reach it."""
    try:
        if asked.org:
            view.gate.org(asked.org)
    except Refusal as refusal:
        if refusal.code in BARS:
            return str(refusal.details["org_id"])
        if refusal.code is not Code.ORG_NOT_FOUND:
            raise
    return None


def _pending(view: View) -> Pending | None:
    return pending.find(view.browser, view.asked("request")) if view.http.path == addresses.RESUME else None


def _keep(view: View) -> Pending:
    query = view.http.target.partition("?")[2]
    if len(query) > pending.LONGEST_QUERY:
        raise OAuthError("invalid_request", f"The request can have up to {pending.LONGEST_QUERY} characters.")
    return pending.keep(view.browser, query)
