"""Signing in at a provider: the way there, and the way back.

The flow's modules are imported late, because they load PyJWT and no other page needs that.
"""

import hmac
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from tenantry.base.clock import MINUTE
from tenantry.base.errors import Code, Refusal
from tenantry.features.accounts import own_logins
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import wording
from ...display.provider_names import offered
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View, redirect
from . import connecting
from .leaving import leave_for

if TYPE_CHECKING:
    from tenantry.access.providers.code_flow import Attempt
    from tenantry.access.providers.identity import Identity

ATTEMPTS = "attempt_"

_ATTEMPT_LASTS = 15 * MINUTE
_MOST_ATTEMPTS = 3  # each tab has a cookie of its own, and the gateway takes 10 KB of headers
_LONGEST_RETURN = 1000  # it must fit in a cookie


@page(addresses.LOGIN + "/{provider}")
def start(view: View) -> HttpResponse:
    return redirect(_begin(view, view.path_ids["provider"], way_back(view)))


def way_back(view: View) -> str:
    return addresses.own_page(view.asked("next")[:_LONGEST_RETURN])


def keep_attempt(view: View, name: str, attempt: dict[str, object]) -> None:
    if not view.http.is_head:
        view.browser.forget_all_but_newest(ATTEMPTS, _MOST_ATTEMPTS - 1)
        view.browser.keep(ATTEMPTS + name, attempt, _ATTEMPT_LASTS)


def start_connecting(view: View) -> HttpResponse:
    """From the account page."""
    person = view.gate.account_holder()
    own_logins.require_may_connect(person, view.form["password"] or None)
    return leave_for(view, _begin(view, view.form["target"], addresses.ACCOUNT, connects_to=person.id))


@page(addresses.LOGIN + "/{provider}/callback")
def callback(view: View) -> HttpResponse:
    from tenantry.access.providers.code_flow import Attempt

    if view.http.is_head:
        return HttpResponse(200)
    provider, cookie = view.path_ids["provider"], ATTEMPTS + view.asked("state")[:8]
    kept = view.browser.kept(cookie) if provider in offered() else None
    if kept is None or kept.get("attempt", {}).get("provider") != provider:
        return _failed(view, "This sign-in request has expired, was already used, or was started in another browser.")
    attempt, then = Attempt(**kept["attempt"]), kept["then"]
    if not hmac.compare_digest(attempt.state.encode(), view.asked("state").encode(errors="replace")):
        return _failed(view, "This sign-in was not started in this browser.", then)
    try:
        identity = _identity_from(view, attempt)
    except Refusal as refusal:
        if refusal.code is not Code.UNAUTHORIZED:
            raise
        view.browser.forget(cookie)
        return _failed(view, wording.explain(refusal), then)
    view.browser.forget(cookie)
    if user_id := kept.get("connects_to"):
        return _connect(view, identity, user_id, offered()[provider])
    return connecting.arrive(view, identity, then)


def _begin(view: View, name: str, then: str, connects_to: str | None = None) -> str:
    """Returns the provider's address."""
    from tenantry.access.providers import code_flow

    if name not in offered():
        raise Refusal(Code.NOT_FOUND, "This sign-in method is not available.")
    provider: code_flow.Provider = "github" if name == "github" else "oidc"
    # Each provider has its own way back, so that neither can pass off an answer as the other's.
    attempt = code_flow.Attempt(provider, f"{view.http.request.base_url}{addresses.LOGIN}/{provider}/callback")
    there = code_flow.authorization_url(attempt)
    keep_attempt(view, attempt.state[:8], {"attempt": asdict(attempt), "then": then, "connects_to": connects_to})
    return there


def _identity_from(view: View, attempt: "Attempt") -> "Identity":
    from tenantry.access.providers import code_flow

    view.http.request.count_auth_attempt()
    if not view.asked("code"):
        raise code_flow.refusal_for(view.asked("error"), view.asked("error_description"))
    return view.http.request.once("code", lambda: code_flow.redeem(attempt, view.asked("code")))


def _connect(view: View, identity: "Identity", user_id: str, provider_name: str) -> HttpResponse:
    person = view.gate.account_holder()
    if person.id != user_id:
        return view.done(
            Flash(
                "You have since signed in to a different account, so we did not connect this sign-in method.",
                tone="info",
            ),
            addresses.ACCOUNT,
        )
    own_logins.connect(person, identity)
    return view.done(f"You can now sign in with {provider_name}.", addresses.ACCOUNT)


def _failed(view: View, why: str, then: str = addresses.HOME) -> HttpResponse:
    return replace(view.bare_page("provider_failed.html", why=why, again=addresses.login_then(then)), status=401)
