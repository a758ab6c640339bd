"""Telling a person when the way into their account changes.

The worker sends these from the audit log, so no path to such a change can forget its mail, or be failed by it.
"""

from collections.abc import Iterable
from datetime import datetime

from tenantry.base import clock, mail
from tenantry.base.settings import settings
from tenantry.records.audit import AuditAction, AuditEntry
from tenantry.records.people.users import user_at
from tenantry.records.stage.product import current_product
from tenantry.table.transaction import Transaction

_NEWS: dict[AuditAction, tuple[str, str]] = {
    "user.password_changed": ("Your password was changed", "The password for your {brand} account was changed."),
    "user.password_reset": (
        "Your password was changed",
        "The password for your {brand} account was changed using a password reset link.",
    ),
    "user.second_factor_enabled": (
        "Two-factor authentication is on",
        "Two-factor authentication was turned on for your {brand} account.",
    ),
    "user.second_factor_disabled": (
        "Two-factor authentication is off",
        "Two-factor authentication was turned off for your {brand} account.",
    ),
    "user.recovery_codes_replaced": (
        "Your recovery codes were replaced",
        "New recovery codes were created for your {brand} account. Your old codes no longer work.",
    ),
    "user.login_added": ("A sign-in method was added", "A new sign-in method was added to your {brand} account."),
    "user.login_removed": ("A sign-in method was removed", "A sign-in method was removed from your {brand} account."),
}


def send_for(entries: Iterable[AuditEntry]) -> None:
    tx = Transaction()
    for entry in (each for each in entries if each.action in _NEWS and _is_news(each)):
        user, brand = tx.peek(user_at(entry.target_id)), current_product(tx).brand
        if user and user.email:
            subject, lead = _NEWS[entry.action]
            notice = mail.Mail(
                to=user.email,
                subject=subject,
                lead=lead.format(brand=brand.name),
                details=(("Account", user.email), ("Time", _date_and_time(entry.created_at))),
                button="Review your account",
                link=f"{settings().public_url}/dashboard/account",
                footnote=(
                    "If you made this change, you don't need to do anything. "
                    "If you didn't, reset your password and contact support right away."
                ),
            )
            mail.send(notice, brand)


def _date_and_time(moment: clock.Timestamp) -> str:
    at = datetime.fromisoformat(moment)
    return f"{at:%b} {at.day}, {at:%Y, %H:%M} UTC"


def _is_news(entry: AuditEntry) -> bool:
    """A stream that is read again from its start must not send old mail again."""
    return bool(settings().mail_from) and not clock.has_passed(clock.later(entry.created_at, 6 * clock.HOUR))
