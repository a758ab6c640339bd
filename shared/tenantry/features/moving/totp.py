"""The secret of an authenticator app, between a file and a user's record."""

import base64
import binascii

from tenantry.features.accounts import codes
from tenantry.records.people.users import SecondFactor, User

_SECRET_BYTES = range(10, 129)


def check(text: str) -> str:
    """Returns it as apps spell it: in capitals, with no spaces or padding."""
    secret = "".join(text.split()).upper().rstrip("=")
    try:
        size = len(base64.b32decode(secret.encode() + b"=" * (-len(secret) % 8)))
    except binascii.Error:
        size = 0
    if size not in _SECRET_BYTES:
        raise ValueError("must be base32, at least 16 characters long. Decrypt it first if it is stored encrypted")
    return secret


def factor_from(user: User, secret: str, recovery_digests: list[str]) -> SecondFactor:
    return SecondFactor(sealed_secret=codes.seal(user, secret), used_steps=[], recovery_digests=recovery_digests)


def secret_of(user: User) -> str | None:
    """None also if it was sealed under another data secret."""
    return codes.unseal(user, user.second_factor["sealed_secret"]) if user.second_factor else None
