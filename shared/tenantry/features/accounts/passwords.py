"""Argon2id, at the cost that OWASP gives as its minimum. A hash names its own cost, so that can be raised later."""

import unicodedata
from functools import cache

from argon2 import PasswordHasher

from tenantry.access.requests import RequestContext
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.settings import settings
from tenantry.features.accounts import password_hashes
from tenantry.records.stage.product import current_product

_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def require_on() -> None:
    if not settings().password_sign_in:
        raise are_off()


def are_off() -> Refusal:
    return Refusal(Code.PASSWORDS_OFF, "Password sign-in is turned off. Sign in with your provider.")


def new_hash(context: RequestContext, password: str) -> str:
    """Of a password that someone has just chosen. The API takes a common one unless the product file says no."""
    is_strict = context.request.from_dashboard or current_product(context.tx).document.get("refuse_common_passwords")
    if is_strict and _normalize(password).lower() in _common():
        raise invalid("password", "this password is too common and easy to guess. Choose a different one.")
    return hash_password(password)


def hash_password(password: str) -> str:
    return _hasher.hash(_normalize(password))


def current_hash(password: str, stored: str | None) -> str | None:
    """None if the password is wrong. Else the hash to keep, which is a new one if `stored` came from elsewhere."""
    if stored is None:
        hash_password(password)  # takes as long, so that the time does not tell which emails exist
        return None
    normal = _normalize(password)
    if password_hashes.matches(normal, stored):
        is_ours = stored.startswith("$argon2") and not _hasher.check_needs_rehash(stored)
        return stored if is_ours else hash_password(password)
    # Most other systems hash a password as it was typed.
    return hash_password(password) if password != normal and password_hashes.matches(password, stored) else None


def _normalize(password: str) -> str:
    """Keyboards differ in how they compose the same letter."""
    return unicodedata.normalize("NFKC", password)


@cache
def _common() -> frozenset[str]:
    from zxcvbn.frequency_lists import FREQUENCY_LISTS  # slow to load, and few requests choose a password

    return frozenset(FREQUENCY_LISTS["passwords"])
