"""The device flow (RFC 8628): a command line shows a short code, and a person confirms it in a browser."""

import hmac
import re
import secrets
from dataclasses import dataclass, replace

from tenantry.access.callers import Person
from tenantry.access.commit import commit_unaudited
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.base import clock
from tenantry.base.crypto import tokens, vault
from tenantry.base.errors import invalid
from tenantry.features.oauth.discovery import DEVICE_PAGE
from tenantry.features.oauth.errors import OAuthError
from tenantry.features.oauth.flows import approval
from tenantry.records.audit import Change
from tenantry.records.oauth.clients import Client, client_at
from tenantry.records.oauth.device_requests import DEVICE_REQUEST, DeviceRequest
from tenantry.records.oauth.grants import Grant, grant_at
from tenantry.table.kinds import Ref
from tenantry.table.transaction import Transaction

LIFETIME = 10 * clock.MINUTE

_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"  # with no vowels, a code spells no word
_LENGTH = 8  # 34 bits
_SECONDS_BETWEEN_POLLS = 5
_DEVICE_CODE = re.compile(f"tnd_{tokens.RANDOM_PATTERN}([{_LETTERS}]{{{_LENGTH}}})")


@dataclass(frozen=True)
class Waiting:
    request: DeviceRequest
    client: Client
    user_code: str


def require_device_app(client: Client | None) -> Client:
    if client is None or not client.uses_device_flow:
        raise OAuthError("unauthorized_client", "This client is not allowed to use the device flow.")
    return client


def start(context: RequestContext, client: Client, scopes: list[str]) -> dict[str, object]:
    if client.is_public:
        context.request.count(limits.device_requests(context.request.source_ip))
    letters = "".join(secrets.choice(_LETTERS) for _ in range(_LENGTH))
    device_code, expires_at = f"tnd_{tokens.random_part()}{letters}", clock.later(clock.now(), LIFETIME)
    request = DeviceRequest(_digest(letters), tokens.digest(device_code), client.id, scopes, expires_at)
    context.tx.put(DEVICE_REQUEST, request)  # if the code is taken, the commit fails and another is drawn
    commit_unaudited(context.tx, DEVICE_REQUEST.address_of(request).pk)
    page = context.request.base_url + DEVICE_PAGE
    return {
        "device_code": device_code,
        "user_code": _shown(letters),
        "verification_uri": page,
        "verification_uri_complete": f"{page}?user_code={_shown(letters)}",
        "expires_in": LIFETIME,
        "interval": _SECONDS_BETWEEN_POLLS,
    }


def look_up(person: Person, typed: str) -> Waiting:
    """It is counted as wrong before the look, or many guesses at once would all get one."""
    letters = re.sub("[^A-Z]", "", typed.upper())
    guesses = limits.wrong_device_codes(person.id), limits.wrong_device_codes_from(person.request.source_ip)
    refund = person.request.once(("device code", letters), lambda: limits.spend(*guesses))
    request = person.tx.get(_request_at(letters))
    client = request and person.tx.peek(client_at(request.client_id))
    if not request or not client or request.answered_by or clock.has_passed(request.expires_at):
        raise invalid("user_code", "this code is incorrect, expired or already used. Check the code on your device.")
    refund()
    return Waiting(request, client, _shown(letters))


def approve(person: Person, waiting: Waiting) -> None:
    until = clock.later(waiting.request.expires_at, approval.CODE_LIFETIME)
    grant = approval.new_grant(person, waiting.client, waiting.request.scopes, until)
    person.tx.put(DEVICE_REQUEST, replace(waiting.request, answered_by=person.id, grant_id=grant.id))
    approval.commit_grant(person, grant)


def refuse(person: Person, waiting: Waiting) -> None:
    person.tx.put(DEVICE_REQUEST, replace(waiting.request, answered_by=person.id))
    person.commit(Change("grant.refused", person.id, None, after={"client_id": waiting.client.id}))


def collect(tx: Transaction, client: Client, device_code: str) -> Grant | None:
    """The grant that the person made, unless it has been revoked since. The device code is then used up."""
    parts = _DEVICE_CODE.fullmatch(device_code)
    request = tx.get(_request_at(parts[1])) if parts else None
    if not request or request.client_id != client.id or not tokens.matches(device_code, request.device_code_digest):
        raise OAuthError("invalid_grant", "This device_code is invalid or was already used.")
    if request.answered_by and not request.grant_id:
        raise OAuthError("access_denied", "The user denied the request.")
    if request.answered_by and request.grant_id:
        tx.delete(DEVICE_REQUEST, request)
        return tx.get(grant_at(request.answered_by, request.grant_id))
    if clock.has_passed(request.expires_at):
        raise OAuthError("expired_token", "The code expired before the user confirmed it. Start again.")
    raise OAuthError("authorization_pending", "The user has not confirmed the code yet.")


def _request_at(letters: str) -> Ref[DeviceRequest]:
    return DEVICE_REQUEST.at(user_code_digest=_digest(letters))


def _digest(letters: str) -> str:
    """Keyed, since so short a code could be found from a plain hash."""
    return hmac.digest(vault.derived_key("grants"), f"device {letters}".encode(), "sha256").hex()


def _shown(letters: str) -> str:
    return f"{letters[:4]}-{letters[4:]}"
