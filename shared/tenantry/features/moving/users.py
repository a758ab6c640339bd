"""Importing a user. Until they first sign in here the file describes them, and from then on it changes nothing."""

from dataclasses import replace

from tenantry.access.callers import Operator
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.features.moving.inputs import UserRow
from tenantry.features.moving.logins import with_logins_from
from tenantry.features.moving.outcomes import Outcome, deleted_since
from tenantry.features.moving.references import is_being_swept
from tenantry.records.audit import Change
from tenantry.records.people.users import (
    LOGIN,
    User,
    creation_of,
    find_by_email,
    find_by_external_id,
    guards_of,
    insert_user,
    new_user,
    replace_user,
    user_at,
)
from tenantry.records.stage.import_marks import ImportMarks
from tenantry.records.tenancy.members import COPIES_AT_ONCE, copy_to_memberships
from tenantry.table.transaction import Transaction

_LOGGED = ("email", "display_name", "email_verified", "suspended")
_HAS_SIGNED_IN = "The user has already signed in or set a password here, so the row was skipped."


def import_user(operator: Operator, row: UserRow) -> Outcome:
    tx = operator.tx
    _require_columns(row)
    marks = ImportMarks(tx, "user", row.id, row.external_id)
    blank = new_user(None, None)
    blank = replace(blank, id=row.id or blank.id, created_at=row.created_at or blank.created_at)
    user, notices = _described_by(row, replace(blank, external_id=row.external_id, awaits_first_sign_in=True))
    tx.expect(*(LOGIN.at(handle=guard.handle) for guard in guards_of(user)))

    if existing := tx.get(user_at(row.id)) if row.id else find_by_external_id(tx, row.external_id or ""):
        return _update(operator, existing, row)
    if marks.exist() or is_being_swept(tx, row.id):
        raise deleted_since(Code.USER_NOT_FOUND, "user")
    _require_free(tx, user, row)
    insert_user(tx, user)
    marks.leave(user.id)
    operator.commit(creation_of(user))
    return Outcome("created", {"id": user.id}, notices)


def _update(operator: Operator, before: User, row: UserRow) -> Outcome:
    tx, facts = operator.tx, {"id": before.id}
    if not before.awaits_first_sign_in:
        return Outcome("unchanged", facts, [_HAS_SIGNED_IN])
    after, notices = _described_by(row, before)
    if after == before:
        return Outcome("unchanged", facts, notices)
    _require_free(tx, after, row)
    replace_user(tx, before, after)
    if (after.email, after.display_name) != (before.email, before.display_name):
        copy_to_memberships(tx, after, after.org_ids[:COPIES_AT_ONCE])
    old, new = ({name: getattr(user, name) for name in _LOGGED} for user in (before, after))
    operator.commit(Change("user.updated", after.id, None, before=old, after=new | {"imported": True}))
    return Outcome("updated", facts, notices)


def _described_by(row: UserRow, user: User) -> tuple[User, list[str]]:
    if row.email and row.email != user.email:
        # Reset links went to the old address, and only that one was verified.
        user = replace(user, email=row.email, email_verified=False, password_epoch=user.password_epoch + 1)
    user = replace(
        user,
        email_verified=bool(user.email) and (row.email_verified or user.email_verified),
        display_name=row.display_name or user.display_name,
        avatar_url=row.avatar_url or user.avatar_url,
        suspended=row.suspended or user.suspended,  # an import never lifts a suspension
    )
    return with_logins_from(row, user)


def _require_columns(row: UserRow) -> None:
    """A stage can have users with neither an external id nor an email, and its export names them by id."""
    if not (row.external_id or row.id):
        raise invalid("external_id", "is required.")
    if not row.email and (row.password_hash or not (row.id or row.identities)):
        raise invalid("email", "is required.")


def _require_free(tx: Transaction, user: User, row: UserRow) -> None:
    holder = find_by_email(tx, user.email) if user.email and (user.holds_email or not row.shares_email) else None
    if holder and holder.id != user.id:
        message = (
            "email: already belongs to another user. Imports never merge users, so give this user a different email."
        )
        raise Refusal(Code.EMAIL_TAKEN, message, field="email")
    for guard in guards_of(user):
        if tx.get(LOGIN.at(handle=guard.handle)) in (None, guard):
            continue
        if guard.handle.startswith("external#"):
            raise Refusal(Code.EXTERNAL_ID_TAKEN, "external_id: already belongs to another user.", field="external_id")
        raise Refusal(
            Code.LOGIN_TAKEN, "identities: one of these identities already belongs to another user.", field="identities"
        )
