"""Turning two-factor authentication on and off, and asking for its code."""

from dataclasses import dataclass, field, replace

from tenantry.access.callers import Person
from tenantry.access.credentials import sessions
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.settings import settings
from tenantry.features.accounts import codes
from tenantry.features.accounts.inputs import FactorRemoval
from tenantry.features.accounts.reauthentication import require_password_if_any, require_password_or_recent_sign_in
from tenantry.records.audit import Change
from tenantry.records.people.users import USER, User
from tenantry.records.stage.product import current_product


@dataclass(frozen=True)
class Enrolment:
    secret: str = field(repr=False)
    uri: str = field(repr=False)


def begin(person: Person, password: str | None) -> Enrolment:
    require_password_or_recent_sign_in(person, password)
    if person.user.second_factor:
        raise _already_on()
    if settings().mail_from and person.user.holds_email and not person.user.is_proven:
        # Or whoever signed up under another's address could keep its owner out for good.
        raise Refusal(Code.EMAIL_UNPROVEN, "Verify your email before you turn on two-factor authentication.")
    secret, sealed = codes.new_secret(person.user)
    enrolment = Enrolment(secret, codes.uri_for(person.user, secret, current_product(person.tx).brand.name))
    person.tx.put(USER, replace(person.user, pending_totp=sealed))
    person.commit(Change("user.second_factor_requested", person.id, None))
    return enrolment


def confirm(person: Person, code: str) -> list[str]:
    """Returns the recovery codes. Every other session ends, since none of them has passed a code."""
    user = person.user
    if user.second_factor:
        raise _already_on()
    if user.pending_totp is None:
        raise Refusal(
            Code.SECOND_FACTOR_OFF, "Two-factor authentication setup is not in progress. Start the setup again."
        )
    made = codes.new_factor(user, user.pending_totp, code)
    if made is None:
        raise invalid("code", "incorrect code. Enter the 6-digit code from your authenticator app.")
    alone = sessions.with_only_this_session(
        user.with_outside_logins(user.outside_logins), person.request.credential or ""
    )
    person.tx.put(USER, replace(alone, second_factor=made[0], pending_totp=None))
    person.commit(Change("user.second_factor_enabled", user.id, None))
    return made[1]


def disable(person: Person, removal: FactorRemoval) -> None:
    require_password_if_any(person, removal.password)
    if person.user.second_factor is None:
        raise _is_off()
    person.tx.put(USER, replace(require_code(person.user, removal.code), second_factor=None))
    person.commit(Change("user.second_factor_disabled", person.id, None))


def replace_recovery_codes(person: Person, password: str | None, code: str | None) -> list[str]:
    """After a recent two-factor sign-in it needs no code, since that may have used up the last one."""
    require_password_if_any(person, password)
    user = person.user if person.steps.has_recent_code else require_code(person.user, code)
    if user.second_factor is None:
        raise _is_off()
    factor, recovery_codes = codes.with_new_recovery_codes(user, user.second_factor)
    person.tx.put(USER, replace(user, second_factor=factor))
    person.commit(Change("user.recovery_codes_replaced", user.id, None))
    return recovery_codes


def require_code(user: User, code: str | None, *, if_wrong: Code = Code.FORBIDDEN) -> User:
    """After a login. Returns the user with the code used up, which the caller must store."""
    if user.second_factor is None:
        return user
    if not code:
        message = "code: enter the code from your authenticator app, or a recovery code."
        raise Refusal(Code.SECOND_FACTOR_REQUIRED, message, field="code")
    if used := codes.after_using(user, user.second_factor, code):
        return used
    raise Refusal(
        if_wrong,
        "code: this code is incorrect or was already used. Wait for a new code and try again.",
        field="code",
        final=True,
    )


def _is_off() -> Refusal:
    return Refusal(Code.SECOND_FACTOR_OFF, "Two-factor authentication is not turned on for this account.")


def _already_on() -> Refusal:
    return Refusal(
        Code.SECOND_FACTOR_ON, "Two-factor authentication is already on. To set it up again, turn it off first."
    )
