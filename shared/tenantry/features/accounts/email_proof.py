"""Proving an email, and changing to a new one by proving that."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from tenantry.access.callers import Person, not_for_apps
from tenantry.access.commit import commit
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.base import clock, mail
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.settings import settings
from tenantry.features.accounts import mails, profile
from tenantry.features.accounts.inputs import EmailChange
from tenantry.features.accounts.reauthentication import require_password
from tenantry.features.accounts.second_factor import require_code
from tenantry.features.invites import accepting
from tenantry.records.audit import Change
from tenantry.records.people.links import EMAIL_LINK, EmailLink
from tenantry.records.people.users import USER, User, replace_user, require_free_email, user_at
from tenantry.records.stage.product import current_product
from tenantry.records.tenancy.invites import invite_at
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

LIFETIME = clock.DAY


def stage_link(context: RequestContext, user_id: str, email: str) -> Callable[[], object]:
    """Returns what mails it, to be called after the commit."""
    token, brand = f"tnv_{tokens.random_part()}", current_product(context.tx).brand
    if settings().mail_from:
        context.tx.put(EMAIL_LINK, EmailLink(user_id, tokens.digest(token), email, clock.later(clock.now(), LIFETIME)))
    return partial(mail.send, mails.verification(email, brand, context.request.base_url, token), brand)


def resend_link(person: Person) -> None:
    """To the address that waits for its proof, if there is one."""
    user = person.user
    if email := user.pending_email or (user.email if user.holds_email and not user.is_proven else None):
        _send_link(person, email)


def request_email_change(person: Person, change: EmailChange) -> Literal["mailed", "cancelled"]:
    require_password(person, change.password)
    if change.email == person.user.email:
        _cancel_change(person)
        return "cancelled"
    require_free_email(person.tx, change.email, unless_held_by=person.id)
    person.tx.put(USER, replace(require_code(person.user, change.code), pending_email=change.email))
    _send_link(person, change.email)
    return "mailed"


def confirm_email(person: Person, token: str) -> User:
    before, link = person.user, _use_link(person, token)
    after = replace(before, email_verified=True, pending_invite_id=None)
    moves = link.email != before.email
    if moves and person.grant:
        raise not_for_apps("change your email")
    if moves:
        person.require_own_login("change your email")
        require_free_email(person.tx, link.email, unless_held_by=person.id)
        # Reset links went to the old address, so they end with it.
        after = replace(after, email=link.email, pending_email=None, password_epoch=before.password_epoch + 1)
    replace_user(person.tx, before, after)
    old, new = ({"email": each.email, "email_verified": each.email_verified} for each in (before, after))
    brand = current_product(person.tx).brand
    profile.commit_with_member_lists(person, after, Change("user.updated", after.id, None, before=old, after=new))

    if moves and before.email:
        mail.send(mails.email_changed(before.email, brand, person.request.base_url, link.email), brand)
    if before.pending_invite_id:
        with suppress(Refusal):  # the proof stands, and the invite's own link says what is wrong with it
            transaction.run(partial(_join, after.id, before.pending_invite_id, person.request.id))
    return after


def _use_link(person: Person, token: str) -> EmailLink:
    """Only the link's own user can present it, so nobody proves a stranger's account by following one."""
    user = person.user
    link = person.tx.get(EMAIL_LINK.at(user_id=user.id, token_digest=tokens.digest(token)))
    if link is None or clock.has_passed(link.expires_at) or link.email not in (user.email, user.pending_email):
        raise invalid(
            "token", "this link is invalid, expired, already used or for another account. Request a new link."
        )
    person.tx.delete(EMAIL_LINK, link)
    return link


def _cancel_change(person: Person) -> None:
    if person.user.pending_email is None:
        raise invalid("email", "is already your email address.")
    person.tx.put(USER, replace(person.user, pending_email=None))
    person.commit(Change("user.updated", person.id, None, before={"pending_email": person.user.pending_email}))


def _send_link(person: Person, email: str) -> None:
    if not settings().mail_from:
        raise Refusal(
            Code.MAIL_OFF,
            "We cannot verify email addresses, because this service does not send email. Contact support.",
        )
    person.request.once("proof mail", lambda: limits.spend(limits.proof_mails(person.id)))
    send = stage_link(person, person.id, email)
    person.commit(Change("user.email_proof_requested", person.id, None, after={"email": email}))
    send()


def _join(user_id: str, invite_id: str, request_id: str, tx: Transaction) -> None:
    if user := tx.get(user_at(user_id)):
        opened = accepting.reopen_invite(tx, tx.get(invite_at(invite_id)))
        accepting.require_invitee(tx, opened, user, user.email)
        if changes := accepting.admit(tx, opened, user)[1]:
            commit(tx, user.id, request_id, *changes)
