"""Which client is calling the token, revocation or device endpoint, and whether it has shown that."""

import base64
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import Any
from urllib.parse import unquote_plus

import jwt

from tenantry.access.credentials import single_use
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.base import clock
from tenantry.base.crypto import tokens
from tenantry.base.errors import Unavailable
from tenantry.features.oauth import discovery
from tenantry.features.oauth.clients import documents
from tenantry.features.oauth.clients.finding import stored_client
from tenantry.features.oauth.errors import OAuthError, Parameters
from tenantry.records.oauth.clients import Client
from tenantry.records.oauth.grants import Grant
from tenantry.table.transaction import Transaction

_JWT_BEARER = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
_LONGEST_ASSERTION_LIFE = clock.HOUR
_CLOCK_SKEW = 30


@dataclass(frozen=True)
class Presented:
    client_id: str
    secret: str | None = field(default=None, repr=False)
    assertion: str | None = field(default=None, repr=False)


def presented_in(form: Parameters, authorization: str | None) -> Presented:
    client_id, secret, assertion = form.get("client_id"), form.get("client_secret"), form.get("client_assertion")
    basic = _basic_in(authorization or "")
    if sum(map(bool, (basic and basic.secret, secret, assertion))) > 1:
        raise OAuthError(
            "invalid_request", "The request uses more than one client authentication method. Use only one."
        )
    if assertion and form.get("client_assertion_type") != _JWT_BEARER:
        raise _not_authenticated("The client_assertion_type is not supported.")
    if basic and client_id not in (None, basic.client_id):
        raise _not_authenticated("The request identifies two different clients. Send one client_id.")
    client_id = basic.client_id if basic else client_id or (assertion and _subject_of(assertion))
    if not client_id:
        raise _not_authenticated("Missing client_id.")
    return Presented(client_id, (basic and basic.secret) or secret, assertion)


def authenticate(tx: Transaction, presented: Presented) -> Client | None:
    """None for a client with a metadata document, which `require_holder` checks once it has shown a grant."""
    if documents.is_document_url(presented.client_id):
        return None
    client = stored_client(tx, presented.client_id)
    previous = None if clock.has_passed(client.previous_secret_expires_at) else client.previous_secret_digest
    is_right = any(tokens.matches(presented.secret or "", each) for each in (client.secret_digest, previous))
    if presented.assertion or not (is_right or (client.is_public and presented.secret is None)):
        raise _not_authenticated("The client secret is missing or incorrect.")
    return client


def require_holder(context: RequestContext, presented: Presented, grant: Grant) -> None:
    """A document is fetched only here, so that a stranger cannot make these endpoints fetch anything."""
    if grant.client_id != presented.client_id:
        raise OAuthError("invalid_grant", "This code or token was issued to another client.")
    if not documents.is_document_url(grant.client_id):
        return
    if assertion := presented.assertion:
        context.request.once(assertion, partial(_use_assertion, context, grant, assertion))
    elif presented.secret or not grant.client_is_public:
        raise _not_authenticated("This client must authenticate with a signed client_assertion, not a client secret.")


def _use_assertion(context: RequestContext, grant: Grant, assertion: str) -> None:
    issuer, client_id = context.request.base_url, grant.client_id
    limits.spend(limits.client_assertions(grant.id))  # each can make us fetch the client's keys
    try:
        claims = jwt.decode(
            assertion,
            _key_for(client_id, jwt.get_unverified_header(assertion)),
            discovery.ASSERTION_ALGORITHMS,
            options={"require": ["exp", "jti", "sub"]},
            audience=[issuer, issuer + discovery.TOKEN, issuer + discovery.REVOKE],
            issuer=client_id,
            subject=client_id,
            leeway=_CLOCK_SKEW,
        )
        expires = int(claims["exp"]) + _CLOCK_SKEW
    except documents.Unreachable as error:
        # A 401 would make the client sign in again.
        raise Unavailable("The client's server", is_external=True) from error
    except (jwt.PyJWTError, RecursionError, ValueError, TypeError, OverflowError):
        raise _not_authenticated("The client_assertion is not valid.") from None
    if expires > time.time() + _LONGEST_ASSERTION_LIFE + 2 * _CLOCK_SKEW:
        raise _not_authenticated("The client_assertion must expire within an hour.")
    until = clock.timestamp(datetime.fromtimestamp(expires, UTC))
    if not single_use.spend(f"{client_id} {claims['jti']}", until):
        raise _not_authenticated("The client_assertion was already used. Create a new one for each request.")


def _key_for(client_id: str, header: dict[str, Any]) -> jwt.PyJWK:
    """An unknown key id is how a rotation shows, so the keys are then fetched again."""
    if header.get("alg") not in discovery.ASSERTION_ALGORITHMS:
        raise _not_authenticated("The client_assertion is not signed with a supported algorithm.")
    source = documents.described_at(client_id).keys
    for fresh in (False, True):
        key_set = documents.json_at(source, fresh=fresh) if isinstance(source, str) else source
        listed = key_set.get("keys") if isinstance(key_set, dict) else None
        for key in listed if isinstance(listed, list) else ():
            is_fit = isinstance(key, dict) and key.get("kty") in ("RSA", "EC") and key.get("use", "sig") == "sig"
            if is_fit and "d" not in key and header.get("kid") in (None, key.get("kid")):
                return jwt.PyJWK(key, header.get("alg"))
    raise _not_authenticated("The client does not publish a key that matches its client_assertion.")


def _basic_in(authorization: str) -> Presented | None:
    scheme, _, encoded = authorization.strip().partition(" ")
    if scheme.lower() != "basic":
        return None
    try:
        client_id, _, secret = base64.b64decode(encoded.strip(), validate=True).decode().rpartition(":")
    except ValueError:
        raise _not_authenticated("The Authorization header is not valid Basic authentication.") from None
    return Presented(unquote_plus(client_id), unquote_plus(secret) or None)


def _subject_of(assertion: str) -> str | None:
    try:
        subject = jwt.decode(assertion, options={"verify_signature": False}).get("sub")
    except (jwt.PyJWTError, RecursionError):
        return None
    return subject if isinstance(subject, str) else None


def _not_authenticated(why: str) -> OAuthError:
    return OAuthError("invalid_client", why)
