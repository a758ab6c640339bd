"""Encryption for a secret that must be shown later: in a stored answer, or on the page after a redirect.

The cipher's key needs both the stage's secret and a context that only the client holds, such as its `Idempotency-Key`.
"""

import base64
import hmac
import secrets
from typing import TYPE_CHECKING

from tenantry.base import vault

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM

_NONCE_BYTES = 12


def seal(context: str, plain: bytes) -> str:
    nonce = secrets.token_bytes(_NONCE_BYTES)
    return base64.b64encode(nonce + _cipher(context).encrypt(nonce, plain, None)).decode()


def unseal(context: str, sealed: str) -> bytes | None:
    """None if it was sealed in another context, was changed, or the stage's secret has been replaced since."""
    from cryptography.exceptions import InvalidTag

    try:
        raw = base64.b64decode(sealed)
        return _cipher(context).decrypt(raw[:_NONCE_BYTES], raw[_NONCE_BYTES:], None)
    except (InvalidTag, ValueError):
        return None


def _cipher(context: str) -> "AESGCM":
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM  # most requests seal nothing, and never load it

    return AESGCM(hmac.digest(vault.derived_key("sealing"), context.encode(), "sha256"))
