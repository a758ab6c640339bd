"""JWTs of an OIDC provider, checked here against its published keys. A token goes nowhere but to its issuer."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import jwt
from jwt.types import Options

from tenantry.access.providers import http
from tenantry.access.providers.discovery import ALGORITHMS, Keys, UnknownKey, discovery, key_for, with_current_keys
from tenantry.access.providers.identity import Former, Identity, digest_of, email_or_none, identity_from
from tenantry.base import telemetry
from tenantry.base.errors import Code, Refusal, unauthorized
from tenantry.base.settings import settings

Claims = dict[str, Any]

_CLOCK_SKEW = 30
_OKTA_ID = "00u"
_PROFILE = ("email", "email_verified", "xms_edov", "name", "picture")


def looks_like_jwt(credential: str) -> bool:
    return credential.startswith("eyJ") and credential.count(".") == 2 and credential.isascii()


def identify(token: str, *, needs_email: bool = False) -> Identity:
    claims = _checked_claims(token, settings().oidc_audiences)
    if needs_email and not _has_verdict(claims):
        claims |= _userinfo(token, claims)
    return _identity_in(claims)


def identify_after_sign_in(id_token: str, access_token: str | None, nonce: str) -> Identity:
    """From the answer to an authorization code. The spec lets a provider keep the profile for userinfo."""
    client_id = settings().oidc_client_id
    claims = _checked_claims(id_token, [client_id])
    if claims.get("azp", client_id) != client_id:
        raise _not_valid("it was issued for another audience")
    if claims.get("nonce") != nonce:
        raise _not_valid("it belongs to a different sign-in attempt")
    try:
        return _identity_in(
            claims | (_userinfo(access_token, claims) if access_token and not _has_verdict(claims) else {})
        )
    except http.ProviderDown as outage:
        telemetry.warn("The provider's UserInfo is unavailable", outage)
        return replace(_identity_in(claims), is_partial=True)


def _checked_claims(token: str, audiences: Collection[str]) -> Claims:
    claims = _signed_claims(token, required=["iss", "exp", "sub"])
    if not claims["sub"] or not any(audience in audiences for audience in _audiences_of(claims)):
        raise _not_valid("it was issued for another audience")
    return claims


def _signed_claims(token: str, required: list[str]) -> Claims:
    issuer = settings().oidc_issuer
    spellings = issuer, issuer.partition("://")[2]  # Google may leave out the scheme
    try:
        header, unverified = jwt.get_unverified_header(token), jwt.decode(token, options={"verify_signature": False})
        if unverified.get("iss", issuer) not in spellings or header.get("alg") not in ALGORITHMS:
            raise _not_valid("it is not signed by a sign-in provider that we accept")

        def verified_with(keys: Keys) -> Claims:
            options: Options = {"require": required, "verify_aud": False}
            return jwt.decode(token, key_for(header, keys), [header["alg"]], options=options, leeway=_CLOCK_SKEW)

        return with_current_keys(verified_with)
    except jwt.ExpiredSignatureError:
        raise _not_valid("it has expired") from None
    except UnknownKey:
        raise _not_valid("the provider does not publish its signing key") from None
    except (jwt.PyJWTError, RecursionError):
        raise _not_valid("its signature or claims are invalid") from None


def _has_verdict(claims: Claims) -> bool:
    """Okta's tokens have the email, and only its UserInfo says whether that is verified."""
    return "email" in claims and ("email_verified" in claims or "xms_edov" in claims)


def _identity_in(claims: Claims) -> Identity:
    # Entra has its own name for the flag, and it and Cognito may spell it as text.
    verified = claims.get("email_verified", claims.get("xms_edov")) in (True, "true", "1")
    issuer, subject, email = settings().oidc_issuer, _stable_subject(claims), claims.get("email")
    identity = identity_from(issuer, subject, [email] if verified else [], claims.get("name"), claims.get("picture"))
    signed_in_at = claims.get("auth_time", claims.get("iat"))
    return replace(
        identity,
        signed_in_at=int(signed_in_at) if isinstance(signed_in_at, int | float) else 0,
        has_userinfo=not _has_verdict(claims) and ("email" in claims or "openid" in _scopes_of(claims)),
        unverified_email=None if verified else email_or_none(email),
        former=_former(claims, subject),
    )


def _stable_subject(claims: Claims) -> str:
    """In Okta's access tokens `sub` is the login, which can pass to someone else, and `uid` is the user."""
    uid = claims.get("uid")
    has_oktas_shape = "cid" in claims and "ver" in claims and str(claims.get("jti")).startswith("AT.")
    return str(uid if isinstance(uid, str) and uid and (uid.startswith(_OKTA_ID) or has_oktas_shape) else claims["sub"])


def _former(claims: Claims, subject: str) -> Former | None:
    """An earlier release stored the user of an Okta access token under their login."""
    issuer, login = settings().oidc_issuer, claims.get("preferred_username")
    if subject != claims["sub"]:
        return Former(digest_of(issuer, claims["sub"]), digest_of(issuer, subject, "twin"))
    return Former(digest_of(issuer, login)) if subject.startswith(_OKTA_ID) and isinstance(login, str) else None


def _userinfo(access_token: str, known: Claims) -> Claims:
    """Nothing if the provider will not say, as for an ID token or a token that is meant for an API."""
    url = discovery().get("userinfo_endpoint")
    response = http.request("GET", url, {"Authorization": f"Bearer {access_token}"}) if url else None
    if response is None or response.status in (400, 401, 403, 404):
        return {}
    is_signed = response.status == 200 and response.headers.get("content-type", "").startswith("application/jwt")
    try:
        claims = (
            _signed_claims(response.data.decode(errors="replace").strip(), []) if is_signed else http.json_of(response)
        )
    except Refusal as refusal:
        if refusal.code is not Code.UNAUTHORIZED:
            raise
        telemetry.warn("The provider's signed UserInfo is not valid", refusal)
        return {}
    is_theirs = isinstance(claims, dict) and claims.get("sub") in (known["sub"], _stable_subject(known))
    return {name: claims[name] for name in _PROFILE if name in claims} if is_theirs else {}


def _scopes_of(claims: Claims) -> list[object]:
    scopes = claims.get("scope", claims.get("scp"))
    return list(scopes.split()) if isinstance(scopes, str) else scopes if isinstance(scopes, list) else []


def _audiences_of(claims: dict[str, object]) -> list[object]:
    # A Cognito access token has no `aud`, and names its app in `client_id`.
    audience = claims.get("aud", claims.get("client_id") if claims.get("token_use") == "access" else None)
    return audience if isinstance(audience, list) else [audience]


def _not_valid(reason: str) -> Refusal:
    return unauthorized(f"This token is not valid: {reason}. Sign in again.")
