"""Signing out through the team's own app (OpenID Connect RP-Initiated Logout)."""

from dataclasses import dataclass
from itertools import islice

from tenantry.access.callers import Person
from tenantry.access.commit import commit
from tenantry.access.credentials import sessions
from tenantry.access.requests import RequestContext
from tenantry.features.oauth.clients import redirects
from tenantry.features.oauth.clients.finding import stored_client
from tenantry.features.oauth.errors import OAuthError, Parameters
from tenantry.records.audit import Change
from tenantry.records.oauth.grants import GRANT, Grant, change_of, grant_at, newest_grants
from tenantry.records.people.users import USER

_MOST_ENDED = 20  # a transaction takes 100 actions


@dataclass(frozen=True)
class Logout:
    client_id: str | None
    then: str | None
    user_id: str | None = None  # these two come from the app's ID token. Without one, the person must confirm
    grant_id: str | None = None


def read_logout(context: RequestContext, asked: Parameters) -> Logout:
    client_id, hint, then = asked.get("client_id"), asked.get("id_token_hint"), asked.get("post_logout_redirect_uri")
    claims = None
    if hint:
        from tenantry.features.oauth import id_tokens  # it loads PyJWT, which no other page of the flow needs

        claims = id_tokens.read_hint(context, hint)
        if claims is None or client_id not in (None, claims["aud"]):
            raise OAuthError(
                "invalid_request",
                "The app's sign-out request is not valid (id_token_hint). Contact the app's developer.",
            )
        client_id = claims["aud"]
    if then and not (client_id and redirects.is_among(then, stored_client(context.tx, client_id).logout_uris or ())):
        raise OAuthError(
            "invalid_request",
            "The app's redirect URL (post_logout_redirect_uri) is not registered. Contact the app's developer.",
        )
    then = then and redirects.with_parameters(then, state=asked.get("state"))
    return Logout(client_id, then, claims["sub"], claims["sid"]) if claims else Logout(client_id, then)


def is_by_their_app(context: RequestContext, logout: Logout, person: Person) -> bool:
    """Any site can link to signing out. An ID token travels in addresses, so it counts only while its grant does."""
    return logout.user_id == person.id and context.tx.peek(grant_at(person.id, logout.grant_id or "")) is not None


def sign_out(context: RequestContext, logout: Logout, person: Person | None) -> None:
    """Ends the app's grant. `person` is whoever is signed in to this browser, and their session ends too."""
    tx, changes = context.tx, []
    for grant in _grants_to_end(context, logout, person):
        tx.delete(GRANT, grant)
        changes.append(change_of("grant.revoked", grant, reason="the person signed out"))
    if person:
        tx.put(USER, sessions.without_sign_in(person.user, person.steps, context.request.credential or ""))
        changes.append(Change("user.signed_out", person.id, None))
    if changes:
        commit(tx, changes[0].target_id, context.request.id, *changes)


def _grants_to_end(context: RequestContext, logout: Logout, person: Person | None) -> list[Grant]:
    """The one that the ID token names, or else those that the app got from this session."""
    refs = [grant_at(logout.user_id, logout.grant_id)] if logout.user_id and logout.grant_id else []
    if person and logout.client_id and not refs:
        of_app = (each for each in newest_grants(person.id) if each.client_id == logout.client_id)
        of_session = (each for each in of_app if each.step_times.items() <= person.steps.times.items())
        refs = [grant_at(person.id, each.id) for each in islice(of_session, _MOST_ENDED)]
    context.tx.expect(*refs)
    return [grant for grant in map(context.tx.get, refs) if grant]
