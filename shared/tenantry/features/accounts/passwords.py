"""Argon2id, at the cost that OWASP gives as its minimum. A hash names its own cost, so that can be raised later."""

import unicodedata

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings

_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def require_on() -> None:
    if not settings().password_sign_in:
        raise Refusal(Code.PASSWORDS_OFF, "Passwords are turned off here. Sign in with your provider.")


def hash_password(password: str) -> str:
    return _hasher.hash(_normalize(password))


def is_correct(password: str, password_hash: str | None) -> bool:
    if password_hash is None:
        hash_password(password)  # takes as long, so that the time does not tell which emails exist
        return False
    try:
        return _hasher.verify(password_hash, _normalize(password))
    except VerificationError:
        return False


def _normalize(password: str) -> str:
    """Keyboards differ in how they compose the same letter."""
    return unicodedata.normalize("NFKC", password)
