"""The password hashes that Tenantry can check: its own, and those of the systems that users are imported from."""

import base64
import hashlib
import hmac
import re
from collections.abc import Callable
from typing import NamedTuple

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

# A sign-in has 1 GB and 28 seconds. These take at most about 256 MB, and a few seconds.
_MOST_MEMORY = 256 * 2**20
_MOST_ARGON2_WORK = 8 * _MOST_MEMORY  # memory times passes
_MOST_ARGON2_LANES = 64
_MOST_SCRYPT_WORK = 4 * _MOST_MEMORY  # memory times parallelism
_MOST_BCRYPT_COST = 15
_MOST_PBKDF2_ITERATIONS = 5_000_000
_BCRYPT_READS = 72  # bytes; older libraries cut a password there, and this one would raise

Parts = re.Match[str]


class _Format(NamedTuple):
    pattern: re.Pattern[str]
    matches: Callable[[bytes, Parts], bool]
    is_affordable: Callable[[Parts], bool]


def check(text: str) -> str:
    """For a hash from elsewhere. Raises `ValueError` unless a sign-in could check it."""
    found = _recognise(text)
    if found is None:
        raise ValueError("must be an Argon2, bcrypt, Django or Better Auth hash. Check that it is not truncated")
    if not found[0].is_affordable(found[1]):
        raise ValueError(
            "has a cost factor that would make sign-in too slow. Omit the hash, and have this user reset their password"
        )
    return text


def matches(password: str, stored: str) -> bool:
    found = _recognise(stored)
    return found is not None and found[0].matches(password.encode(errors="replace"), found[1])


def _recognise(text: str) -> tuple[_Format, Parts] | None:
    return next(((each, parts) for each in _FORMATS if (parts := each.pattern.fullmatch(text))), None)


def _argon2(password: bytes, parts: Parts) -> bool:
    try:
        return PasswordHasher().verify(parts["phc"], password)
    except VerificationError:
        return False


def _argon2_is_affordable(parts: Parts) -> bool:
    memory, passes, lanes = int(parts["m"]) * 1024, int(parts["t"]), int(parts["p"])
    return memory <= _MOST_MEMORY and memory * passes <= _MOST_ARGON2_WORK and lanes <= _MOST_ARGON2_LANES


def _bcrypt(password: bytes, parts: Parts) -> bool:
    import bcrypt  # only a user's first sign-in after an import needs it

    if parts["django"] == "bcrypt_sha256":
        password = hashlib.sha256(password).hexdigest().encode()
    return bcrypt.checkpw(password[:_BCRYPT_READS], parts["hash"].encode())


def _pbkdf2(password: bytes, parts: Parts) -> bool:
    key = hashlib.pbkdf2_hmac(parts["digest"], password, parts["salt"].encode(), int(parts["iterations"]))
    return hmac.compare_digest(base64.b64encode(key).decode(), parts["key"])


def _django_scrypt(password: bytes, parts: Parts) -> bool:
    key = _scrypt(password, parts["salt"], int(parts["n"]), int(parts["r"]), int(parts["p"]))
    return hmac.compare_digest(base64.b64encode(key).decode(), parts["key"])


def _scrypt_is_affordable(parts: Parts) -> bool:
    n, r, p = (int(parts[name]) for name in "nrp")
    is_valid = n > 1 and n.bit_count() == 1 and n.bit_length() <= 16 * r
    return is_valid and 128 * r * (n + p) <= _MOST_MEMORY and 128 * r * n * p <= _MOST_SCRYPT_WORK


def _better_auth(password: bytes, parts: Parts) -> bool:
    """Its salt is the hex text itself."""
    return hmac.compare_digest(_scrypt(password, parts["salt"], n=16384, r=16, p=1).hex(), parts["key"])


def _scrypt(password: bytes, salt: str, n: int, r: int, p: int) -> bytes:
    return hashlib.scrypt(password, salt=salt.encode(), n=n, r=r, p=p, dklen=64, maxmem=2 * _MOST_MEMORY)


_NUMBER, _BASE64, _SALT = "[1-9][0-9]{0,11}", "[A-Za-z0-9+/]", r"(?P<salt>[^$\s]{1,256})"
_FORMATS = (
    _Format(
        re.compile(
            rf"(?:argon2)?(?P<phc>\$argon2(?:id|i|d)\$(?:v=(?:16|19)\$)?"
            rf"m=(?P<m>{_NUMBER}),t=(?P<t>{_NUMBER}),p=(?P<p>{_NUMBER})"
            rf"\${_BASE64}{{11,344}}\${_BASE64}{{22,344}})"
        ),
        _argon2,
        _argon2_is_affordable,
    ),
    _Format(
        re.compile(
            r"(?:(?P<django>bcrypt|bcrypt_sha256)\$)?"
            r"(?P<hash>\$2[aby]\$(?P<cost>0[4-9]|[12][0-9]|3[01])\$[./A-Za-z0-9]{21}[.Oeu][./A-Za-z0-9]{31})"
        ),
        _bcrypt,
        lambda parts: int(parts["cost"]) <= _MOST_BCRYPT_COST,
    ),
    _Format(
        re.compile(
            rf"pbkdf2_(?P<digest>(?P<long>sha256)|sha1)\$(?P<iterations>{_NUMBER})\${_SALT}"
            rf"\$(?P<key>(?(long){_BASE64}{{43}}|{_BASE64}{{27}})=)"
        ),
        _pbkdf2,
        lambda parts: int(parts["iterations"]) <= _MOST_PBKDF2_ITERATIONS,
    ),
    _Format(
        re.compile(
            rf"scrypt\$(?P<n>{_NUMBER})\${_SALT}\$(?P<r>{_NUMBER})\$(?P<p>{_NUMBER})\$(?P<key>{_BASE64}{{86}}==)"
        ),
        _django_scrypt,
        _scrypt_is_affordable,
    ),
    _Format(re.compile("(?P<salt>[0-9a-f]{32}):(?P<key>[0-9a-f]{128})"), _better_auth, lambda _: True),
)
