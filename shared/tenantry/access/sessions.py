"""Tenantry's own sign-in token. It names a user and nothing else: roles are read anew for every request.

It is a JWT with one fixed header, so checking it is one HMAC and nothing of it is parsed until that has matched.
PyJWT would load all of `cryptography` for this, at every cold start.
"""

import base64
import hmac
import json
import time
from datetime import UTC, datetime

from tenantry.access.callers import Person
from tenantry.access.requests import RequestContext
from tenantry.base import clock, vault
from tenantry.base.errors import unauthorized
from tenantry.records.users import Session, User, user_at

LIFETIME = 12 * clock.HOUR


def _encode(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


# A provider's token cannot start like this, as it is not signed with a shared secret.
_HEADER = _encode(b'{"alg":"HS256","typ":"JWT"}') + "."


def open_session(user: User) -> Session:
    now = int(time.time())
    claims = {"iss": "tenantry", "sub": user.id, "iat": now, "exp": now + LIFETIME, "epoch": user.session_epoch}
    unsigned = _HEADER + _encode(json.dumps(claims, separators=(",", ":")).encode())
    expires_at = clock.timestamp(datetime.fromtimestamp(now + LIFETIME, UTC))
    return Session(user, f"{unsigned}.{_signature_of(unsigned)}", expires_at)


def is_signed_by_us(credential: str) -> bool:
    unsigned, _, signature = credential.rpartition(".")
    has_our_shape = credential.startswith(_HEADER) and credential.isascii()
    return has_our_shape and hmac.compare_digest(signature, _signature_of(unsigned))


def authenticate_session(context: RequestContext, token: str) -> Person:
    """For a token that `is_signed_by_us`."""
    claims = json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "=="))
    if claims["exp"] <= time.time():
        raise unauthorized("Your sign-in has expired. Sign in again.")

    user = context.tx.get(user_at(claims["sub"]))
    if user is None or user.session_epoch != claims["epoch"]:
        raise unauthorized("This sign-in has ended. Sign in again.")
    return Person(context.tx, context.request, user, user.email)


def _signature_of(unsigned: str) -> str:
    return _encode(hmac.digest(vault.derived_key("sessions"), unsigned.encode(), "sha256"))
