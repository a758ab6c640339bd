"""Where someone lands after a provider, and the page that asks them to connect it to the account with their email."""

from dataclasses import asdict, replace
from typing import NamedTuple

from tenantry.access.providers.identity import Identity
from tenantry.base.clock import MINUTE
from tenantry.features.accounts.inputs import Login
from tenantry.features.accounts.signing_in import provider_sign_in, usecases
from tenantry.features.accounts.signing_in.provider_sign_in import newcomer_of
from tenantry.records.people.steps import PASSWORD
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import provider_names
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View, redirect
from .password import ask_for_code, enter

_COOKIE = "unconnected"
_WAITS = 15 * MINUTE
_MOST_EMAILS_KEPT = 5  # they must fit in a cookie
_SEPARATE = "We created a separate account. The other account with this email is unchanged."


class _Waiting(NamedTuple):
    identity: Identity
    then: str


def arrive(view: View, identity: Identity, then: str, *, wants_separate: bool = False) -> HttpResponse:
    # Only a sign-in that began on the page below connects the identity that waits there.
    waiting = _waiting(view) if then == addresses.CONNECT else None
    newcomer, then = (newcomer_of(waiting.identity), waiting.then) if waiting else (None, then)
    try:
        arrival = provider_sign_in.arrive(
            view.gate,
            identity,
            invited=then.startswith(addresses.INVITE),
            newcomer=newcomer,
            wants_separate=wants_separate,
        )
    except usecases.CodeNeeded as needed:
        return ask_for_code(view, needed.ticket, then)
    except provider_sign_in.AccountExists:
        kept = replace(identity, verified_emails=identity.verified_emails[:_MOST_EMAILS_KEPT], former=None)
        view.browser.keep(_COOKIE, {"identity": asdict(kept), "then": then}, _WAITS)
        return redirect(addresses.CONNECT)
    if waiting or wants_separate:
        view.browser.forget(_COOKIE)
    if arrival.is_separate:
        view.browser.leave_flash(Flash(_SEPARATE, tone="info"))
    return enter(view, arrival.session, then)


@page(addresses.CONNECT)
def connect(view: View) -> HttpResponse:
    if (waiting := _waiting(view)) is None:
        return _start_again(view)
    ways = provider_sign_in.ways_to_claim(view.gate.tx, waiting.identity)
    return view.bare_page(
        "connect.html",
        email=waiting.identity.verified_email,
        provider=provider_names.name_of(waiting.identity.issuer),
        has_password=PASSWORD in ways,
        providers={provider: name for provider, name in provider_names.offered().items() if provider in ways},
    )


@connect.on("login", any_sign_in=True)
def log_in_and_connect(view: View) -> HttpResponse:
    if (waiting := _waiting(view)) is None:
        return _start_again(view)
    login = view.form.read(Login, "password", email=waiting.identity.verified_email)
    try:
        session = usecases.log_in(view.gate, login, newcomer_of(waiting.identity))
    except usecases.CodeNeeded as needed:
        view.browser.forget(_COOKIE)
        return ask_for_code(view, needed.ticket, waiting.then)
    view.browser.forget(_COOKIE)
    view.browser.leave_flash(Flash(f"You can now sign in with {provider_names.name_of(waiting.identity.issuer)}."))
    return enter(view, session, waiting.then)


@connect.on("separate", any_sign_in=True)
def create_separate_account(view: View) -> HttpResponse:
    waiting = _waiting(view)
    return arrive(view, waiting.identity, waiting.then, wants_separate=True) if waiting else _start_again(view)


def _waiting(view: View) -> _Waiting | None:
    kept = view.browser.kept(_COOKIE)
    return _Waiting(Identity(**kept["identity"]), kept["then"]) if kept else None


def _start_again(view: View) -> HttpResponse:
    return view.done(Flash("This page has expired. Sign in again.", tone="info"), addresses.LOGIN)
