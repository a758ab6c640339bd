"""JWTs of an OIDC provider, checked here against its published keys. The token itself goes nowhere."""

import jwt

from tenantry.access.providers import http
from tenantry.access.providers.identity import Identity, identity_from
from tenantry.base.cache import LocalCache
from tenantry.base.clock import MINUTE
from tenantry.base.errors import Refusal, unauthorized
from tenantry.base.settings import settings

_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA")
_CLOCK_SKEW = 30

_key_sets: LocalCache[str, dict[str, dict[str, str]]] = LocalCache(capacity=1, seconds=5 * MINUTE)
# An unknown key id is how a rotation shows, so it is looked up at once; only a look-up in vain starts a pause.
_looked_in_vain: LocalCache[str, bool] = LocalCache(capacity=1, seconds=10)


def looks_like_jwt(credential: str) -> bool:
    return credential.startswith("eyJ") and credential.count(".") == 2 and credential.isascii()


def identify(token: str) -> Identity:
    issuer = settings().oidc_issuer
    try:
        header, unverified = jwt.get_unverified_header(token), jwt.decode(token, options={"verify_signature": False})
        if unverified.get("iss") != issuer or header.get("alg") not in _ALGORITHMS:
            raise _not_valid("it is not signed by this stage's provider")
        claims = jwt.decode(
            token,
            _signing_key(issuer, header.get("kid", ""), header["alg"]),
            [header["alg"]],
            options={"require": ["exp", "sub"], "verify_aud": False},
            issuer=issuer,
            leeway=_CLOCK_SKEW,
        )
    except jwt.ExpiredSignatureError:
        raise _not_valid("it has expired") from None
    except (jwt.PyJWTError, RecursionError):
        raise _not_valid("its signature or its claims are wrong") from None
    if not claims["sub"] or not any(audience in settings().oidc_audiences for audience in _audiences_of(claims)):
        raise _not_valid("it was issued for another audience")
    # Cognito spells the flag as text for users who came through another provider.
    verified = claims.get("email_verified") is True or claims.get("email_verified") == "true"
    email = claims.get("email") if verified else None
    return identity_from(issuer, claims["sub"], email, claims.get("name"), claims.get("picture"))


def _audiences_of(claims: dict[str, object]) -> list[object]:
    # A Cognito access token has no `aud`, and names its app in `client_id`.
    audience = claims.get("aud", claims.get("client_id") if claims.get("token_use") == "access" else None)
    return audience if isinstance(audience, list) else [audience]


def _signing_key(issuer: str, key_id: str, algorithm: str) -> jwt.PyJWK:
    keys = _key_sets.get(issuer)
    if keys is None or (key_id not in keys and not _looked_in_vain.get(issuer)):
        keys = _fetch_keys(issuer)
        _key_sets.put(issuer, keys)
        _looked_in_vain.put(issuer, key_id not in keys)
    if key_id not in keys or keys[key_id].get("alg", algorithm) != algorithm:
        raise _not_valid("the provider does not publish its signing key")
    return jwt.PyJWK(keys[key_id], algorithm)


def _fetch_keys(issuer: str) -> dict[str, dict[str, str]]:
    try:
        discovery = http.json_of(http.request("GET", f"{issuer.rstrip('/')}/.well-known/openid-configuration"))
        if discovery["issuer"] != issuer:
            raise KeyError(f"OidcIssuer must be spelt {discovery['issuer']}")
        keys = http.json_of(http.request("GET", discovery["jwks_uri"]))["keys"]
        return {key.get("kid", ""): key for key in keys if key.get("use", "sig") == "sig"}
    except (KeyError, TypeError, AttributeError) as error:
        raise http.ProviderDown from error


def _not_valid(reason: str) -> Refusal:
    return unauthorized(f"This token is not valid: {reason}. Sign in again.")
