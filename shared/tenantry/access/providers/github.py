"""OAuth tokens that GitHub issued to the team's own app."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from urllib3.util import make_headers

from tenantry.access.metering import limits
from tenantry.access.providers import http
from tenantry.access.providers.identity import Identity, identity_from
from tenantry.base import clock
from tenantry.base.cache import LocalCache
from tenantry.base.crypto import tokens, vault
from tenantry.base.errors import Refusal, Unavailable, unauthorized
from tenantry.base.settings import settings
from tenantry.records.people.provider_tokens import PASSED_TOKEN, PassedToken
from tenantry.table.dynamo import Conflict
from tenantry.table.transaction import Transaction

# Only what has the shape of GitHub's own user tokens is ever sent there.
_TOKEN = re.compile(r"gh[ou]_[A-Za-z0-9_]{1,251}")
_HEADERS = {"Accept": "application/vnd.github+json", "User-Agent": "tenantry"}

# An answer is kept from when it arrives, so the margin under a minute allows for a slow one.
_answers: LocalCache[str, Identity] = LocalCache(capacity=1000, seconds=45)
_refused: LocalCache[str, bool] = LocalCache(capacity=10_000, seconds=clock.HOUR)
_MARK_LASTS = 90 * clock.DAY


def looks_like_github_token(credential: str) -> bool:
    return _TOKEN.fullmatch(credential) is not None


def identify(token: str, source_ip: str) -> Identity:
    digest = tokens.digest(token)
    if _refused.get(digest):
        raise _not_known()
    identity = _answers.get(digest) or _ask_sparingly(token, digest, source_ip)
    if identity is None:
        raise _not_known()
    return identity


def identity_of(token: str) -> Identity | None:
    """What GitHub says now. None if it does not know the token."""
    try:
        check = _check(token)
        if check is None:
            return None
        user, issued_at = check["user"], check.get("created_at")
        name, issuer = user.get("name") or user.get("login"), settings().github_api_url
        identity = identity_from(issuer, str(int(user["id"])), _verified_emails(token), name, user.get("avatar_url"))
        return replace(identity, signed_in_at=int(clock.epoch_seconds(issued_at)) if issued_at else 0)
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise http.ProviderDown from error


def _ask_sparingly(token: str, digest: str, source_ip: str) -> Identity | None:
    """GitHub's allowance is for the whole app, so failed checks are limited for each address.

    A token that has passed before is exempt: a team's backend is one address, and forwards bad tokens with the good.
    """
    tx = Transaction()
    passed = tx.peek(PASSED_TOKEN.at(token_digest=digest))
    refund = limits.spend() if passed else limits.spend(limits.failed_token_checks(source_ip))
    try:
        identity = identity_of(token)
    except http.ProviderDown:
        refund()
        raise
    if identity:
        refund()
        _answers.put(digest, identity)
    else:
        _refused.put(digest, True)
    with suppress(Conflict, Unavailable):  # the mark is a courtesy
        _update_mark(tx, digest, passed, passes=identity is not None)
    return identity


def _update_mark(tx: Transaction, digest: str, mark: PassedToken | None, *, passes: bool) -> None:
    if passes and (mark is None or clock.has_passed(clock.later(mark.expires_at, -_MARK_LASTS / 2))):
        tx.put(PASSED_TOKEN, PassedToken(digest, clock.later(clock.now(), _MARK_LASTS)), overwrite=True)
        tx.commit()
    elif mark and not passes:
        tx.delete(PASSED_TOKEN, mark)
        tx.commit()


def _not_known() -> Refusal:
    return unauthorized("This GitHub token is invalid, or was issued to another app. Sign in again.")


def _check(token: str) -> Any:
    """`GET /user` would take a token of any app, and so let every app that a person uses sign in as them."""
    stage = settings()
    app = make_headers(basic_auth=f"{stage.github_client_id}:{vault.secret(stage.github_client_secret_arn).strip()}")
    url = f"{stage.github_api_url}/applications/{stage.github_client_id}/token"
    response = http.request("POST", url, _HEADERS | app, {"access_token": token})
    return None if response.status in (404, 422) else dict(http.json_of(response))


def _verified_emails(token: str) -> list[object]:
    """The profile shows no private email, and does not say whether a public one is verified."""
    url = f"{settings().github_api_url}/user/emails?per_page=100"
    response = http.request("GET", url, _HEADERS | {"Authorization": f"Bearer {token}"})
    throttled = response.headers.get("x-ratelimit-remaining") == "0" or "retry-after" in response.headers
    if response.status in (403, 404) and not throttled:
        return []  # the token lacks the user:email scope
    verified = [entry for entry in http.json_of(response) if entry.get("verified") is True]
    return [entry["email"] for entry in sorted(verified, key=lambda entry: not entry.get("primary"))]
