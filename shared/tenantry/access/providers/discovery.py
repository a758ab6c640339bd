"""What the stage's OIDC provider publishes: its endpoints and its signing keys."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import jwt

from tenantry.access.providers import http
from tenantry.base.cache import LocalCache
from tenantry.base.clock import MINUTE
from tenantry.base.settings import settings

T = TypeVar("T")
Keys = list[dict[str, str]]

ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA")

_documents: LocalCache[str, dict[str, Any]] = LocalCache(capacity=1, seconds=5 * MINUTE)
_key_sets: LocalCache[str, Keys] = LocalCache(capacity=1, seconds=5 * MINUTE)
# An unknown key is how a rotation shows, so it is looked up at once; only a look-up in vain starts a pause.
_looked_in_vain: LocalCache[str, bool] = LocalCache(capacity=1, seconds=10)


class UnknownKey(Exception):
    """The provider publishes no key for this token."""


def discovery() -> dict[str, Any]:
    issuer = settings().oidc_issuer
    document = _documents.get(issuer)
    if document is None:
        document = http.json_of(http.request("GET", f"{issuer.rstrip('/')}/.well-known/openid-configuration"))
        if not isinstance(document, dict) or document.get("issuer") != issuer:
            raise http.ProviderDown from ValueError(
                "OidcIssuer does not exactly match the issuer in the provider's discovery document"
            )
        _documents.put(issuer, document)
    return document


def key_for(header: Mapping[str, Any], keys: Keys) -> jwt.PyJWK:
    """A provider with one key need not name it."""
    is_unnamed = len(keys) == 1 and not (header.get("kid") and keys[0].get("kid"))
    key = keys[0] if is_unnamed else next((each for each in keys if each.get("kid") == header.get("kid")), None)
    if key is None or key.get("alg", header["alg"]) != header["alg"]:
        raise UnknownKey
    return jwt.PyJWK(key, header["alg"])


def with_current_keys(verify: Callable[[Keys], T]) -> T:
    """Tries the keys that are known, and then new ones. With no key id, a rotation shows as a wrong signature."""
    issuer, wrong_key = settings().oidc_issuer, (UnknownKey, jwt.InvalidSignatureError)
    if (known := _key_sets.get(issuer)) is not None:
        try:
            return verify(known)
        except wrong_key:
            if _looked_in_vain.get(issuer):
                raise
    _key_sets.put(issuer, keys := _fetch_keys())
    try:
        return verify(keys)
    except wrong_key:
        _looked_in_vain.put(issuer, True)
        raise


def _fetch_keys() -> Keys:
    try:
        keys = http.json_of(http.request("GET", discovery()["jwks_uri"]))["keys"]
        return [key for key in keys if key.get("use", "sig") == "sig"]
    except (KeyError, TypeError, AttributeError) as error:
        raise http.ProviderDown from error
