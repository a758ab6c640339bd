"""Tenantry's own sign-in token. It names a user and how they signed in. Roles are read anew for every request.

It is a JWT with one fixed header, so checking it is one HMAC and nothing of it is parsed until that has matched.
PyJWT would load all of `cryptography` for this, at every cold start.
"""

import base64
import hmac
import json
import secrets
import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from tenantry.access import sign_in_policy
from tenantry.access.callers import Person
from tenantry.access.requests import RequestContext
from tenantry.base import clock, ids
from tenantry.base.clock import Timestamp
from tenantry.base.crypto import tokens, vault
from tenantry.base.errors import unauthorized
from tenantry.records.people.steps import CODE, PASSWORD, Steps
from tenantry.records.people.users import SparedSession, User, user_at
from tenantry.table.transaction import Transaction

LIFETIME = 12 * clock.HOUR
_MOST_ENDED_SINGLY = 20


@dataclass(frozen=True)
class Session:
    user: User
    token: str
    expires_at: Timestamp


def _encode(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


# A provider's token cannot start like this, as it is not signed with a shared secret.
_HEADER = _encode(b'{"alg":"HS256","typ":"JWT"}') + "."


def open_session(user: User, steps: Steps, email_marks: Collection[str] = ()) -> Session:
    now = int(time.time())
    claims: dict[str, Any] = {
        "iss": "tenantry",
        "sub": user.id,
        "iat": now,
        "exp": now + LIFETIME,
        "epoch": user.session_epoch,
    }
    claims["jti"] = secrets.token_urlsafe(9)  # two sign-ins of one second must be able to end apart
    claims |= {"steps": dict(steps.times)} | ({"emails": list(email_marks)} if email_marks else {})
    unsigned = _HEADER + _encode(json.dumps(claims, separators=(",", ":")).encode())
    expires_at = clock.timestamp(datetime.fromtimestamp(now + LIFETIME, UTC))
    return Session(user, f"{unsigned}.{_signature_of(unsigned)}", expires_at)


def is_signed_by_us(credential: str) -> bool:
    unsigned, _, signature = credential.rpartition(".")
    has_our_shape = credential.startswith(_HEADER) and credential.isascii()
    return has_our_shape and hmac.compare_digest(signature, _signature_of(unsigned))


def authenticate_session(context: RequestContext, token: str) -> Person:
    """For a token that `is_signed_by_us`."""
    claims = _claims_of(token)
    if claims["exp"] <= time.time():
        raise unauthorized("Your session has expired. Sign in again.")
    user = context.tx.get(user_at(claims["sub"]))
    steps = user and _steps_of(token, claims, user)
    if not user or not steps:
        raise unauthorized("You have been signed out. Sign in again.")
    require_logins(context.tx, user, steps)
    return Person(context.tx, context.request, user, user.email, steps, claims.get("emails", ()))


def require_logins(tx: Transaction, user: User, steps: Steps) -> None:
    if fault := fault_in_logins(tx, user, steps):
        raise unauthorized(fault)


def fault_in_logins(tx: Transaction, user: User, steps: Steps) -> str | None:
    """What came from a login ends with it."""
    if not steps.logins <= user.login_ids:
        return "The sign-in method that you used was removed from your account. Sign in again."
    if sign_in_policy.has_own_login(steps) or sign_in_policy.has_serving_sso(tx, user, steps):
        return None
    if PASSWORD in steps.logins:
        return "Password sign-in has been turned off. Sign in with your provider."
    return "The SSO connection that you signed in with was removed. Sign in again."


def gathered(user: User, steps: Steps, credential: str | None) -> Steps:
    """With the steps of the user's session that the request came with. A step is not handed on for ever."""
    if not (credential and is_signed_by_us(credential)) or (claims := _claims_of(credential))["sub"] != user.id:
        return steps
    earlier = _steps_of(credential, claims, user) if claims["exp"] > time.time() else None
    if earlier is None or not earlier.logins <= user.login_ids:
        return steps
    return Steps({step: at for step, at in earlier.times.items() if time.time() - at < LIFETIME} | dict(steps.times))


def with_only_this_session(user: User, credential: str) -> User:
    """The user, with every other session ended. This one counts as having passed a code."""
    spared = SparedSession(mark=_mark_of(credential), code_at=int(time.time())) if is_signed_by_us(credential) else None
    return replace(user.signed_out_everywhere(), spared_session=spared)


def without_all_sign_ins(user: User, steps: Steps) -> User:
    """On the word of an org's IdP alone, only what came through it ends. Or it could reach into other orgs."""
    if sign_in_policy.has_own_login(steps):
        return user.signed_out_everywhere()
    logins = [each | {"id": ids.new_id("sso")} if each["id"] in steps.times else each for each in user.sso_logins or ()]
    return replace(user, sso_logins=logins or None)


def without_sign_in(user: User, steps: Steps, token: str) -> User:
    """The user, with that one sign-in ended. One who ends very many in a day loses the others too."""
    now = time.time()
    ended = [each for each in user.ended_sign_ins or () if int(each.partition(" ")[0]) > now]
    if len(ended) >= _MOST_ENDED_SINGLY:
        return without_all_sign_ins(user, steps)
    return replace(user, ended_sign_ins=[*ended, _mark_of(token)])


def _steps_of(token: str, claims: dict[str, Any], user: User) -> Steps | None:
    """None if the session has ended. A token from an earlier release names no steps, and is a plain sign-in."""
    times = claims.get("steps") or {user.first_login_id: claims["iat"]}
    if user.ended_sign_ins and _mark_of(token) in user.ended_sign_ins:
        return None
    if user.session_epoch == claims["epoch"]:
        return Steps(times)
    spared = user.spared_session
    return Steps(times | {CODE: spared["code_at"]}) if spared and spared["mark"] == _mark_of(token) else None


def _mark_of(token: str) -> str:
    return f"{_claims_of(token)['exp']} {tokens.digest(token)[:16]}"


def _claims_of(token: str) -> dict[str, Any]:
    return dict(json.loads(base64.urlsafe_b64decode(token.split(".")[1] + "==")))


def _signature_of(unsigned: str) -> str:
    return _encode(hmac.digest(vault.derived_key("sessions"), unsigned.encode(), "sha256"))
