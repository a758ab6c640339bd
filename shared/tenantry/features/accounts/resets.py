"""Setting a new password through a link."""

import re
from dataclasses import dataclass, replace

from tenantry.access.callers import Operator
from tenantry.access.commit import commit
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.base import clock, mail
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.settings import settings
from tenantry.base.validation import emails
from tenantry.base.validation.inputs import checked
from tenantry.features.accounts import mails, passwords, profile
from tenantry.features.accounts.inputs import ResetConfirmation, ResetRequest
from tenantry.records.audit import Change
from tenantry.records.people import logins
from tenantry.records.people.links import PASSWORD_RESET, PasswordReset
from tenantry.records.people.users import (
    USER,
    User,
    creation_of,
    find_by_email,
    insert_user,
    new_user,
    replace_user,
    user_at,
)
from tenantry.records.stage.product import current_product
from tenantry.records.tenancy.founding import found_org
from tenantry.records.tenancy.orgs import Org, org_at
from tenantry.table.transaction import Transaction

LIFETIME = clock.HOUR
_TOKEN = re.compile(f"tnr_{tokens.RANDOM_PATTERN}([0-9a-z]{{16}})")


@dataclass(frozen=True)
class OpenLink:
    """A link whose token was presented, and that still holds."""

    user: User
    reset: PasswordReset
    sets_password: bool  # if not, it only removes two-factor authentication

    @property
    def is_current(self) -> bool:
        return self.reset.password_epoch == self.user.password_epoch

    @property
    def may_start_fresh(self) -> bool:
        return may_start_fresh(self.user)

    def orgs_left_behind(self, tx: Transaction) -> list[Org]:
        tx.expect(*map(org_at, self.user.org_ids))
        return [org for org in map(tx.peek, map(org_at, self.user.org_ids)) if org]


def may_start_fresh(user: User) -> bool:
    """Only where someone else could have made the account under this address."""
    return user.holds_email and not (user.is_proven or user.suspended or user.second_factor)


def retire(tx: Transaction, old: User | None) -> tuple[User, Change]:
    """They keep their orgs and keys, and lose the address and every way to sign in."""
    if old is None or not may_start_fresh(old):
        message = (
            "start_fresh: this account has a verified email or two-factor authentication, so it cannot be replaced. "
            "Reset its password instead."
        )
        raise Refusal(Code.CANNOT_START_FRESH, message, field="start_fresh")
    find_by_email(tx, old.email or "")  # its guard passes from the one user to the other
    retired = replace(old.with_password(None).with_outside_logins([]), email=None, pending_invite_id=None)
    replace_user(tx, old, retired)
    return retired, Change("user.updated", old.id, None, before={"email": old.email})


def request_reset(context: RequestContext, asked: ResetRequest) -> None:
    """Tells the caller nothing. A new link leaves earlier ones working, or a stranger could keep ending them."""
    passwords.require_on()
    context.request.count_auth_attempt()
    user = find_by_email(context.tx, asked.email)
    if user is None:
        checked("email", emails.deliverable, asked.email)
    if user is None or user.suspended or not context.request.has_room(limits.reset_mails(user.id)):
        return
    token, brand = _stage_link(context.tx, user), current_product(context.tx).brand
    commit(context.tx, user.id, context.request.id, Change("user.password_reset_requested", user.id, None))
    mail.send(mails.reset(asked.email, brand, context.request.base_url, token), brand)


def link_for_support(operator: Operator, user: User, base_url: str, *, removes_second_factor: bool = False) -> str:
    """No route leads here, so that a leaked root key cannot become a person."""
    user.require_unsuspended()
    if (obstacle := _obstacle_to_password(operator.tx, user)) and not (removes_second_factor and user.second_factor):
        raise obstacle
    token = _stage_link(operator.tx, user, mailed=False, removes_second_factor=removes_second_factor)
    operator.commit(Change("user.password_reset_requested", user.id, None))
    return mails.reset_link(base_url, token)


def open_link(tx: Transaction, token: str) -> OpenLink:
    user = reset = None
    if match := _TOKEN.fullmatch(token):
        user_id = f"usr_{match[1]}"
        tx.expect(user_at(user_id))
        reset = tx.peek(PASSWORD_RESET.at(user_id=user_id, token_digest=tokens.digest(token)))
        user = tx.get(user_at(user_id))
    if not (reset and reset.removes_second_factor):
        passwords.require_on()
    if not user or not reset or clock.has_passed(reset.expires_at) or reset.email_mark not in (None, _mark_of(user)):
        raise _dead_link()
    link = OpenLink(user, reset, not (reset.removes_second_factor and _obstacle_to_password(tx, user)))
    # A new password leaves a mailed link good for starting fresh, or a first claimant could void every one.
    if not (link.is_current or (reset.mailed and link.may_start_fresh)):
        raise _dead_link()
    user.require_unsuspended()
    return link


def confirm_reset(context: RequestContext, confirmation: ResetConfirmation) -> None:
    """Ends every earlier session and every other link."""
    passwords.require_on()
    context.request.count_auth_attempt()
    tx, link = context.tx, open_link(context.tx, confirmation.token)
    password_hash = passwords.new_hash(context, confirmation.password)
    if confirmation.start_fresh:
        _start_fresh(context, link, password_hash)
        return
    if not link.is_current:
        raise _dead_link()
    if obstacle := _obstacle_to_password(tx, link.user):
        raise obstacle
    user, changes = (
        logins.set_password(tx, link.user, password_hash),
        [Change("user.password_reset", link.user.id, None)],
    )
    after = replace(user, email_verified=user.email_verified or link.reset.mailed, pending_invite_id=None)
    if user.outside_logins and not user.is_proven:
        after = after.with_outside_logins([])  # imported with the address unverified, so they may be someone else's
        changes += [
            Change("user.login_removed", user.id, None, before={"login_id": each["id"]}) for each in user.outside_logins
        ]
    if link.reset.removes_second_factor and user.second_factor:
        after = replace(after, second_factor=None)
        changes.append(Change("user.second_factor_disabled", user.id, None))
    replace_user(tx, user, after)
    commit(tx, user.id, context.request.id, *changes)


def remove_second_factor(context: RequestContext, token: str) -> None:
    """With the operator's link, for someone who cannot have a password."""
    context.request.count_auth_attempt()
    link = open_link(context.tx, token)
    if link.sets_password:
        raise _dead_link()
    context.tx.put(USER, replace(link.user.with_password(link.user.password_hash), second_factor=None))
    commit(context.tx, link.user.id, context.request.id, Change("user.second_factor_disabled", link.user.id, None))


def _obstacle_to_password(tx: Transaction, user: User) -> Refusal | None:
    if not settings().password_sign_in:
        return passwords.are_off()
    if user.email is None:
        return Refusal(
            Code.EMAIL_UNPROVEN, "This user cannot have a password, because they have no email address to sign in with."
        )
    if not user.holds_email and find_by_email(tx, user.email):
        return Refusal(
            Code.EMAIL_TAKEN,
            "This account cannot have a password, because another account signs in with the same email address.",
        )
    return None


def _start_fresh(context: RequestContext, link: OpenLink, password_hash: str) -> None:
    tx, old = context.tx, link.user
    retired, loss = retire(tx, old)
    user = replace(new_user(old.email, None), password_hash=password_hash, email_verified=link.reset.mailed)
    insert_user(tx, user)
    founded = found_org(tx, user, user.label).changes if settings().open_signup else []
    profile.commit_with_member_lists(context, retired, loss, creation_of(user), *founded, actor_id=user.id)


def _stage_link(tx: Transaction, user: User, *, mailed: bool = True, removes_second_factor: bool = False) -> str:
    token, expires_at = f"tnr_{tokens.random_part()}{user.id.removeprefix('usr_')}", clock.later(clock.now(), LIFETIME)
    reset = PasswordReset(user.id, tokens.digest(token), user.password_epoch, expires_at, mailed, removes_second_factor)
    tx.put(PASSWORD_RESET, replace(reset, email_mark=_mark_of(user)))
    return token


def _mark_of(user: User) -> str | None:
    return user.mark_of(user.email) if user.email else None


def _dead_link() -> Refusal:
    return invalid("token", "this password reset link is invalid, expired or already used. Request a new link.")
