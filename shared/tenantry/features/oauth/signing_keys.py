"""The key that signs ID tokens. It is made when first needed, and stored encrypted."""

import secrets
from functools import partial

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm

from tenantry.access.callers import Operator
from tenantry.access.commit import commit
from tenantry.access.requests import RequestContext
from tenantry.base import clock
from tenantry.base.cache import LocalCache
from tenantry.base.crypto import sealing
from tenantry.base.errors import Unavailable
from tenantry.records.audit import OPERATOR, Change
from tenantry.records.oauth.grants import LONGEST_LIFE
from tenantry.records.oauth.signing_keys import SIGNING_KEYS, PublicJwk, RetiredKey, SigningKeys
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

STILL_PUBLISHED = clock.DAY
_MOST_RETIRED = 20

_private_keys: LocalCache[str, rsa.RSAPrivateKey] = LocalCache(capacity=2)


def current(context: RequestContext) -> SigningKeys:
    return context.tx.peek(SIGNING_KEYS.at()) or transaction.run(partial(_make_first, context.request.id))


def public_keys(keys: SigningKeys, retired_within: float) -> list[PublicJwk]:
    recent = (each for each in keys.retired if not clock.has_passed(clock.later(each["retired_at"], retired_within)))
    return [keys.public, *(each["public"] for each in recent)]


def private_key(keys: SigningKeys) -> rsa.RSAPrivateKey:
    return _private_keys.get_or_make(keys.sealed_private, partial(_open, keys))


def rotate(operator: Operator) -> str:
    """Returns the new key's id. An old key is kept as long as a grant lives, since sign-out sends an old ID token."""
    before = operator.tx.get(SIGNING_KEYS.at())
    retired = [RetiredKey(public=before.public, retired_at=clock.now()), *before.retired] if before else []
    kept = [each for each in retired if not clock.has_passed(clock.later(each["retired_at"], LONGEST_LIFE))]
    after = _generate(kept[:_MOST_RETIRED])
    operator.tx.put(SIGNING_KEYS, after)
    operator.commit(_change_of(after))
    return after.public["kid"]


def _make_first(request_id: str, tx: Transaction) -> SigningKeys:
    keys = tx.get(SIGNING_KEYS.at())
    if keys is None:
        tx.put(SIGNING_KEYS, keys := _generate([]))
        commit(tx, OPERATOR, request_id, _change_of(keys))
    return keys


def _generate(retired: list[RetiredKey]) -> SigningKeys:
    key, key_id = rsa.generate_private_key(65537, 2048), secrets.token_hex(6)
    numbers = RSAAlgorithm.to_jwk(key.public_key(), as_dict=True)
    public = {"kty": "RSA", "n": numbers["n"], "e": numbers["e"], "kid": key_id, "use": "sig", "alg": "RS256"}
    der = key.private_bytes(serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return SigningKeys(public, sealing.seal(f"signing key {key_id}", der, lasting=True), retired)


def _open(keys: SigningKeys) -> rsa.RSAPrivateKey:
    der = sealing.unseal(f"signing key {keys.public['kid']}", keys.sealed_private, lasting=True)
    key = der and serialization.load_der_private_key(der, password=None)
    if not isinstance(key, rsa.RSAPrivateKey):
        advice = "The signing key was encrypted with a different DataSecret. Run `tenantry admin rotate-signing-key`."
        raise Unavailable("Sign-in") from ValueError(advice)
    return key


def _change_of(keys: SigningKeys) -> Change:
    return Change("signing_key.created", "signing_key", None, after={"kid": keys.public["kid"]})
