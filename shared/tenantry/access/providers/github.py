"""OAuth tokens that GitHub issued to the team's own app."""

import re
from typing import Any

from urllib3.util import make_headers

from tenantry.access.providers import http
from tenantry.access.providers.identity import Identity, identity_from
from tenantry.base import tokens, vault
from tenantry.base.cache import LocalCache
from tenantry.base.errors import unauthorized
from tenantry.base.settings import settings

# Only what has the shape of GitHub's own user tokens is ever sent there.
_TOKEN = re.compile(r"gh[ou]_[A-Za-z0-9_]{1,251}")
_HEADERS = {"Accept": "application/vnd.github+json", "User-Agent": "tenantry"}

# An answer is kept from when it arrives, so the margin under a minute allows for a slow one.
_answers: LocalCache[str, Identity] = LocalCache(capacity=1000, seconds=45)


def looks_like_github_token(credential: str) -> bool:
    return _TOKEN.fullmatch(credential) is not None


def identify(token: str) -> Identity:
    identity = _answers.get(tokens.digest(token))
    if identity is None:
        try:
            user = _user_of(token)
            name = user.get("name") or user.get("login")
            identity = identity_from(
                settings().github_api_url, str(int(user["id"])), _verified_email(token), name, user.get("avatar_url")
            )
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            raise http.ProviderDown from error
        _answers.put(tokens.digest(token), identity)
    return identity


def _user_of(token: str) -> Any:
    """`GET /user` would take a token of any app, and so let every app that a person uses sign in as them."""
    stage = settings()
    app = make_headers(basic_auth=f"{stage.github_client_id}:{vault.secret(stage.github_client_secret_arn).strip()}")
    url = f"{stage.github_api_url}/applications/{stage.github_client_id}/token"
    response = http.request("POST", url, _HEADERS | app, {"access_token": token})
    if response.status == 404:
        raise unauthorized("GitHub does not know this token as one of this app's. Sign in again.")
    return http.json_of(response)["user"]


def _verified_email(token: str) -> object:
    """The profile shows no private email, and does not say whether a public one is verified."""
    url = f"{settings().github_api_url}/user/emails?per_page=100"
    response = http.request("GET", url, _HEADERS | {"Authorization": f"Bearer {token}"})
    throttled = response.headers.get("x-ratelimit-remaining") == "0" or "retry-after" in response.headers
    if response.status in (403, 404) and not throttled:
        return None  # the token lacks the user:email scope
    verified = [entry for entry in http.json_of(response) if entry.get("verified") is True]
    return max(verified, key=lambda entry: bool(entry.get("primary")))["email"] if verified else None
