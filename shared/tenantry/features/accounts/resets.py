"""Setting a new password through a mailed link."""

import re

from tenantry.access import limits
from tenantry.access.commit import commit
from tenantry.access.requests import RequestContext
from tenantry.base import clock, emails, mail, tokens
from tenantry.base.errors import invalid
from tenantry.base.inputs import checked
from tenantry.features.accounts import passwords
from tenantry.features.accounts.inputs import ResetConfirmation, ResetRequest
from tenantry.records.audit import Change
from tenantry.records.product import current_product
from tenantry.records.users import PASSWORD_RESET, USER, PasswordReset, find_by_email, user_at

LIFETIME = clock.HOUR
_TOKEN = re.compile(f"tnr_{tokens.RANDOM_PATTERN}([0-9a-z]{{16}})")


def request_reset(context: RequestContext, asked: ResetRequest) -> None:
    """Tells the caller nothing. A new link leaves earlier ones working, or a stranger could keep ending them."""
    passwords.require_on()
    context.request.count_auth_attempt()
    user = find_by_email(context.tx, asked.email)
    if user is None:
        checked("email", emails.deliverable, asked.email)
    if user is None or user.suspended or not context.request.has_room(limits.reset_mails(user.id)):
        return
    token = f"tnr_{tokens.random_part()}{user.id.removeprefix('usr_')}"
    expires_at = clock.later(clock.now(), LIFETIME)
    context.tx.put(PASSWORD_RESET, PasswordReset(user.id, tokens.digest(token), user.password_epoch, expires_at))
    brand = current_product(context.tx).brand
    commit(context.tx, user.id, context.request.id, Change("user.password_reset_requested", user.id, None))
    mail.send(
        mail.Mail(
            to=asked.email,
            subject="Reset your password",
            lead=f"Someone asked to reset the password of your {brand.name} account.",
            button="Choose a new password",
            link=f"{context.request.base_url}/dashboard/reset-password?token={token}",
            footnote="The link works once, for an hour. If it was not you, ignore this mail: nothing has changed.",
        ),
        brand,
    )


def confirm_reset(context: RequestContext, confirmation: ResetConfirmation) -> None:
    """Ends every earlier sign-in and every other link."""
    tx = context.tx
    passwords.require_on()
    context.request.count_auth_attempt()
    user = reset = None
    if match := _TOKEN.fullmatch(confirmation.token):
        user_id = f"usr_{match[1]}"
        tx.expect(user_at(user_id))
        reset = tx.peek(PASSWORD_RESET.at(user_id=user_id, token_digest=tokens.digest(confirmation.token)))
        user = tx.get(user_at(user_id))
    if not user or not reset or reset.password_epoch != user.password_epoch or clock.has_passed(reset.expires_at):
        raise invalid("token", "is wrong, used or expired. Ask for a new reset link.")
    user.require_unsuspended()
    renewed = user.with_password(passwords.hash_password(confirmation.password))
    tx.put(USER, renewed)
    commit(tx, user.id, context.request.id, Change("user.password_reset", user.id, None))
