"""Two-factor codes: six digits from an authenticator app, or a recovery code. Each works once."""

import hmac
import secrets
import time
from dataclasses import replace

import pyotp

from tenantry.access.metering import limits
from tenantry.base.crypto import sealing, tokens
from tenantry.base.errors import Unavailable
from tenantry.records.people.users import SecondFactor, User

_STEP_SECONDS = 30
_DRIFTS = (0, -1, 1)  # in steps: the app's clock may be off, and typing takes time
_RECOVERY_CODES = 10
_RECOVERY_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that is easily read as another
_RECOVERY_LENGTH = 16  # 79 bits, so neither guesses nor the hash need slowing down


def new_secret(user: User) -> tuple[str, str]:
    """In the clear, and sealed."""
    secret = pyotp.random_base32()
    return secret, seal(user, secret)


def seal(user: User, secret: str) -> str:
    return sealing.seal(_context(user), secret.encode(), lasting=True)


def unseal(user: User, sealed: str) -> str | None:
    """None if it was sealed under another data secret."""
    secret = sealing.unseal(_context(user), sealed, lasting=True)
    return secret.decode() if secret else None


def uri_for(user: User, secret: str, brand: str) -> str:
    """Apps split the label at its colon, escaped or not, so neither part may have one."""
    issuer, account = (" ".join(each.replace(":", " ").split()) for each in (brand, user.email or user.label))
    return pyotp.TOTP(secret).provisioning_uri(name=account, issuer_name=issuer or None)


def new_factor(user: User, sealed: str, code: str) -> tuple[SecondFactor, list[str]] | None:
    """With its recovery codes, if the code is right."""
    step = _step_of(user, sealed, _bare(code))
    if step is None:
        return None
    return with_new_recovery_codes(user, SecondFactor(sealed_secret=sealed, used_steps=[step], recovery_digests=[]))


def with_new_recovery_codes(user: User, factor: SecondFactor) -> tuple[SecondFactor, list[str]]:
    recovery = [
        "".join(secrets.choice(_RECOVERY_LETTERS) for _ in range(_RECOVERY_LENGTH)) for _ in range(_RECOVERY_CODES)
    ]
    shown = ["-".join(each[start : start + 4] for start in range(0, len(each), 4)) for each in recovery]
    return factor | {"recovery_digests": [_digest(user, each) for each in recovery]}, shown


def after_using(user: User, factor: SecondFactor, code: str) -> User | None:
    """The user with that code used up, for the caller to store. None if it is wrong or used."""
    code = _bare(code)
    use = _use_recovery_code if len(code) == _RECOVERY_LENGTH else _use_app_code
    after = use(user, factor, code)
    return replace(user, second_factor=after) if after else None


def _use_recovery_code(user: User, factor: SecondFactor, code: str) -> SecondFactor | None:
    left = [each for each in factor["recovery_digests"] if each != _digest(user, code)]
    return factor | {"recovery_digests": left} if left != factor["recovery_digests"] else None


def _use_app_code(user: User, factor: SecondFactor, code: str) -> SecondFactor | None:
    step = _guess(user, factor, code)
    if step is None or step in factor["used_steps"]:
        return None
    return factor | {"used_steps": sorted([*factor["used_steps"], step])[-2 * len(_DRIFTS) :]}


def _guess(user: User, factor: SecondFactor, code: str) -> int | None:
    """Counted as wrong before the look, or many guesses at once would all get one."""
    refund = limits.spend(limits.wrong_codes(user.id))
    try:
        step = _step_of(user, factor["sealed_secret"], code)
    except Unavailable:
        refund()
        raise
    if step is not None:
        refund()
    return step


def _step_of(user: User, sealed: str, code: str) -> int | None:
    secret, now = unseal(user, sealed), int(time.time()) // _STEP_SECONDS
    steps = (now + drift for drift in _DRIFTS)
    right = (
        step for step in steps if secret and hmac.compare_digest(pyotp.HOTP(secret).at(step).encode(), code.encode())
    )
    return next(right, None)


def _context(user: User) -> str:
    return f"totp {user.id}"


def _bare(code: str) -> str:
    return "".join(filter(str.isalnum, code)).lower()


def _digest(user: User, recovery_code: str) -> str:
    return tokens.digest(f"{user.id} {recovery_code}")
