"""Signing in at a provider in the browser: the authorization code flow, with PKCE."""

import base64
import hashlib
import secrets
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple
from urllib.parse import quote_plus, urlencode

from urllib3.util import make_headers

from tenantry.access.providers import github, http, oidc
from tenantry.access.providers.discovery import discovery
from tenantry.access.providers.identity import Identity
from tenantry.base import telemetry
from tenantry.base.crypto import vault
from tenantry.base.errors import Refusal, unauthorized
from tenantry.base.settings import settings

Provider = Literal["oidc", "github"]

_SPENT_CODE = ("invalid_grant", "bad_verification_code")
_CAUSED_BY_THE_PERSON = (
    *_SPENT_CODE,
    *("access_denied", "login_required", "consent_required", "interaction_required", "account_selection_required"),
    "unverified_user_email",
)
_OUTAGES = ("server_error", "temporarily_unavailable")


@dataclass(frozen=True)
class Attempt:
    """One sign-in that is under way. The browser keeps it, sealed, and must come back with the same `state`."""

    provider: Provider
    redirect_uri: str
    state: str = field(default_factory=secrets.token_urlsafe, repr=False)
    nonce: str = field(default_factory=secrets.token_urlsafe, repr=False)
    verifier: str = field(default_factory=secrets.token_urlsafe, repr=False)


class _Client(NamedTuple):
    id: str
    scope: str
    authorization_endpoint: str
    token_endpoint: str
    secret_arn: str
    posts_secret: bool  # in the form, where Basic is the standard


def authorization_url(attempt: Attempt) -> str:
    client = _client_of(attempt.provider)
    challenge = base64.urlsafe_b64encode(hashlib.sha256(attempt.verifier.encode()).digest()).decode().rstrip("=")
    query = {
        "response_type": "code",
        "client_id": client.id,
        "redirect_uri": attempt.redirect_uri,
        "scope": client.scope,
        "state": attempt.state,
        "nonce": attempt.nonce,
        "code_challenge": challenge,
        "code_challenge_method": "S256",
    }
    return f"{client.authorization_endpoint}{'&' if '?' in client.authorization_endpoint else '?'}{urlencode(query)}"


def redeem(attempt: Attempt, code: str) -> Identity:
    """A code works once."""
    answer = _tokens_for(attempt, code)
    if attempt.provider == "oidc" and isinstance(id_token := answer.get("id_token"), str):
        return oidc.identify_after_sign_in(id_token, answer.get("access_token"), attempt.nonce)
    token = answer.get("access_token") if attempt.provider == "github" else None
    if identity := isinstance(token, str) and github.identity_of(token):
        return identity
    raise _not_accepted()


def refusal_for(error: str, description: str) -> Refusal:
    """For an error from the provider. Any that the person did not cause is ours: a wrong scope, client or secret."""
    cause = ValueError(f"The provider answered {error[:100]}: {description[:300]}")
    if error not in _CAUSED_BY_THE_PERSON:
        outage = http.ProviderDown() if error in _OUTAGES else http.ProviderMisconfigured()
        outage.__cause__ = cause
        return outage
    telemetry.warn("The provider refused a sign-in", cause)
    if error in _SPENT_CODE:
        return _not_accepted()
    return unauthorized("Sign-in was cancelled, or your provider denied it. Try again.")


def _tokens_for(attempt: Attempt, code: str) -> dict[str, Any]:
    client, headers = _client_of(attempt.provider), {"Accept": "application/json"}
    form = {"grant_type": "authorization_code", "code": code, "redirect_uri": attempt.redirect_uri}
    form |= {"code_verifier": attempt.verifier, "client_id": client.id}
    if secret := client.secret_arn and vault.secret(client.secret_arn).strip():
        if client.posts_secret:
            form["client_secret"] = secret
        else:
            headers |= make_headers(basic_auth=f"{quote_plus(form.pop('client_id'))}:{quote_plus(secret)}")
    response = http.request("POST", client.token_endpoint, headers, form=form)
    answer = http.json_of(response, also=(400, 401))
    if not isinstance(answer, dict):
        raise http.ProviderDown from ValueError("the token endpoint's answer is not a JSON object")
    if answer.get("error") or response.status != 200:  # GitHub reports an error with 200
        raise refusal_for(str(answer.get("error")), str(answer.get("error_description", "")))
    return answer


def _client_of(provider: Provider) -> _Client:
    stage = settings()
    if provider == "github":
        site = stage.github_api_url.removesuffix("/api/v3").replace("://api.", "://", 1)
        endpoints = f"{site}/login/oauth/authorize", f"{site}/login/oauth/access_token"
        return _Client(stage.github_client_id, "user:email", *endpoints, stage.github_client_secret_arn, True)
    document = discovery()
    try:
        endpoints = document["authorization_endpoint"], document["token_endpoint"]
    except KeyError as error:
        raise http.ProviderDown from error
    ways = document.get("token_endpoint_auth_methods_supported")
    posts_secret = bool(ways and "client_secret_basic" not in ways)
    return _Client(stage.oidc_client_id, "openid email profile", *endpoints, stage.oidc_client_secret_arn, posts_secret)


def _not_accepted() -> Refusal:
    return unauthorized(
        "Your provider did not accept this sign-in attempt. It may have expired or already been used. Sign in again."
    )
