"""The random part of every secret that Tenantry issues, and how a secret is stored."""

import hashlib
import hmac
import secrets
import string

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
RANDOM_LENGTH = 34  # 202 bits
RANDOM_PATTERN = f"[0-9A-Za-z]{{{RANDOM_LENGTH}}}"


def random_part() -> str:
    return "".join(secrets.choice(BASE62) for _ in range(RANDOM_LENGTH))


def digest(secret: str) -> str:
    """A fast, unsalted hash is enough: with this much randomness there is no dictionary to try."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def matches(secret: str, stored_digest: str | None) -> bool:
    return stored_digest is not None and hmac.compare_digest(digest(secret), stored_digest)
