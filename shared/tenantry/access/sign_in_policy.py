"""Whether the way that a person signed in is good enough for an org."""

import time

from tenantry.base.clock import DAY
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.records.enterprise.sign_in_rules import SignInRules, rules_of
from tenantry.records.people.steps import CODE, PASSWORD, Steps
from tenantry.records.people.users import User
from tenantry.table.transaction import Transaction

SSO_COUNTS_FOR = 7 * DAY
BARS = (Code.LOGIN_REQUIRED, Code.TWO_FACTOR_REQUIRED, Code.SSO_REQUIRED)


def bar_for(user: User, steps: Steps, rules: SignInRules, *, is_exempt: bool) -> Refusal | None:
    """Someone who `is_exempt` needs only two-factor authentication where the others need SSO."""
    sso_at, where = _time_of_sso(user, steps, rules), {"org_id": rules.org_id}
    if sso_at is None and not has_own_login(steps):
        return needs_own_login("open this organization", where)
    if rules.policy == "sso" and not is_exempt:
        is_met = sso_at is not None and time.time() - sso_at < SSO_COUNTS_FOR
        return (
            None
            if is_met
            else Refusal(
                Code.SSO_REQUIRED,
                "This organization requires single sign-on (SSO). Sign in with SSO to continue.",
                details=where,
            )
        )
    if rules.policy == "any" or sso_at is not None or CODE in steps.times:
        return None
    message = (
        "This organization requires two-factor authentication. "
        "Turn it on, or sign in again with your authentication code."
    )
    return Refusal(Code.TWO_FACTOR_REQUIRED, message, details=where)


def has_own_login(steps: Steps) -> bool:
    """Without one, an org's identity provider is all that vouches for the person."""
    return bool(steps.own_logins - (set() if settings().password_sign_in else {PASSWORD}))


def has_serving_sso(tx: Transaction, user: User, steps: Steps) -> bool:
    org_ids = (login["org_id"] for login in user.sso_logins or () if login["id"] in steps.times)
    return any(_time_of_sso(user, steps, rules_of(tx, org_id)) is not None for org_id in org_ids)


def needs_own_login(doing: str, details: dict[str, str] | None = None) -> Refusal:
    message = (
        f"SSO signs you in to one organization only. To {doing}, also sign in another way, such as with a password."
    )
    return Refusal(Code.LOGIN_REQUIRED, message, details=details)


def _time_of_sso(user: User, steps: Steps, rules: SignInRules) -> int | None:
    login = user.sso_login_at(rules.org_id)
    return steps.times.get(login["id"]) if login and login["connection_id"] == rules.connection_id else None
