"""A session that someone found open must not be enough to take the account, nor to guess at its password."""

from tenantry.access.callers import Person
from tenantry.access.metering import limits
from tenantry.base.errors import Code, Refusal, forbidden, invalid
from tenantry.features.accounts import passwords
from tenantry.records.people.logins import working_login_ids
from tenantry.records.people.steps import PASSWORD


def require_password(person: Person, password: str, field: str = "password") -> None:
    passwords.require_on()
    request, stored = person.request, person.user.password_hash
    if stored is None:
        raise forbidden("This account has no password, because you sign in with a provider.")
    request.once("password attempt", lambda: limits.spend(limits.auth_attempts(request.source_ip)))
    if not request.once(stored, lambda: passwords.current_hash(password, stored)):
        raise Refusal(Code.FORBIDDEN, f"{field}: incorrect password.", field=field, final=True)


def require_password_or_recent_sign_in(person: Person, password: str | None, field: str = "password") -> None:
    if password is not None:
        require_password(person, password, field)
    elif not person.steps.is_recent:
        how = "enter your password or sign in again" if _has_password(person) else "sign in again"
        raise Refusal(
            Code.RECENT_SIGN_IN_REQUIRED, f"You signed in more than 10 minutes ago. To continue, {how}.", final=True
        )


def require_password_if_any(person: Person, password: str | None, field: str = "password") -> None:
    """Someone who has no password shows a recent sign-in instead."""
    if password is None and _has_password(person):
        raise invalid(field, "is required.")
    require_password_or_recent_sign_in(person, password, field)


def _has_password(person: Person) -> bool:
    return PASSWORD in working_login_ids(person.user)
