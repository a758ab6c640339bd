"""Signing in through an org's identity provider (IdP): the way there, and the way back."""

from dataclasses import asdict, replace

from tenantry.access import failure_log
from tenantry.base import ids
from tenantry.features.sso import addresses as sso_addresses
from tenantry.features.sso import attempts, connections, verdicts
from tenantry.features.sso.joining import NotLetIn
from tenantry.features.sso.protocols.assertions import Attempt, SignInFailed, new_attempt_id
from tenantry.records.enterprise.connections import Connection
from tenantry.web.http import HttpResponse

from ... import addresses
from ...framework import pending
from ...framework.site import page
from ...framework.view import View
from ..signing_in import providers
from ..signing_in.leaving import go_to
from . import linking

_NOT_OURS = "This sign-in request has expired, was already used, or was started in another browser."
_PLAIN = "We could not accept the response from your company's identity provider. Your IT admin can see why."


@page(sso_addresses.START)
def start(view: View) -> HttpResponse:
    """With `org` it asks nothing. That is for an IdP's own tile, and for an org that requires SSO."""
    tx, email = view.gate.tx, view.asked("email")[:254]
    org_id = view.asked("org") or attempts.org_for(tx, email) or ""
    if connection := attempts.active_connection(tx, org_id):
        return _begin(view, org_id, connection, is_test=False)
    is_unknown = bool(email or org_id)
    return replace(
        view.bare_page("sso_start.html", email=email, is_unknown=is_unknown), status=404 if is_unknown else 200
    )


@page(sso_addresses.TEST)
def test(view: View) -> HttpResponse:
    access = view.org()
    return _begin(view, access.org.id, connections.to_test(access), is_test=True)


@page(sso_addresses.CALLBACK)
def callback(view: View) -> HttpResponse:
    if view.http.is_head:
        return HttpResponse(200)
    org_id, state = view.path_ids["org_id"], view.asked("state")
    kept = view.browser.kept(cookie := providers.ATTEMPTS + state[-8:])
    attempt = Attempt(**kept["sso"]) if kept and "sso" in kept else None
    if attempt is None or (attempt.id, attempt.org_id) != (state, org_id):
        return _failed(view, _NOT_OURS, org_id, addresses.HOME)
    try:
        assertion = attempts.answer_to(view.gate, attempt, view.http.query)
        view.browser.forget(cookie)
        if not attempt.is_test:
            return linking.arrive(view, assertion, attempt.then)
        connections.pass_test(view.org(), assertion)
        return view.bare_page("sso_test.html", org_id=org_id, assertion=assertion, cause=None)
    except SignInFailed as failure:
        view.browser.forget(cookie)
        return _explain(view, failure, attempt)


def _explain(view: View, failure: SignInFailed, attempt: Attempt) -> HttpResponse:
    if not isinstance(failure, verdicts.AlreadyRecorded):
        failure_log.record(attempt.org_id, "sso", str(failure))
    if attempt.is_test:
        return replace(
            view.bare_page("sso_test.html", org_id=attempt.org_id, assertion=None, cause=str(failure)), status=400
        )
    return _failed(view, str(failure) if isinstance(failure, NotLetIn) else _PLAIN, attempt.org_id, attempt.then)


def _begin(view: View, org_id: str, connection: Connection, *, is_test: bool) -> HttpResponse:
    attempt = Attempt(new_attempt_id(connection["id"]), org_id, providers.way_back(view), is_test)
    providers.keep_attempt(view, attempt.id[-8:], {"sso": asdict(attempt)})
    hint, is_fresh = view.asked("email")[:254], pending.wants_fresh_sign_in(view.browser)
    return go_to(view, attempts.url_for(view.gate, connection, attempt, hint, is_fresh=is_fresh))


def _failed(view: View, why: str, org_id: str, then: str) -> HttpResponse:
    again = addresses.with_query(sso_addresses.START, org=org_id if ids.is_id("org", org_id) else None, next=then)
    other_way = addresses.with_query(addresses.LOGIN, next=then)
    return replace(view.bare_page("provider_failed.html", why=why, again=again, other_way=other_way), status=401)
