"""Listing, connecting and removing one's own logins."""

from dataclasses import replace
from typing import Literal

from typing_extensions import TypedDict

from tenantry.access.callers import Person
from tenantry.access.credentials import identity_users
from tenantry.access.providers.identity import Identity
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.features.accounts.reauthentication import require_password_or_recent_sign_in
from tenantry.records.audit import Change
from tenantry.records.enterprise.sign_in_rules import rules_of
from tenantry.records.people import logins
from tenantry.records.people.steps import PASSWORD
from tenantry.records.people.users import User, replace_user
from tenantry.table.transaction import Transaction


class OwnLogin(TypedDict):
    id: str
    type: Literal["password", "provider", "sso"]
    issuer: str | None
    org_id: str | None
    works: bool
    created_at: Timestamp | None


def logins_of(tx: Transaction, user: User) -> list[OwnLogin]:
    working = logins.working_login_ids(user)
    password = OwnLogin(
        id=PASSWORD, type="password", issuer=None, org_id=None, works=PASSWORD in working, created_at=None
    )
    outside = (
        OwnLogin(
            id=each["id"],
            type="provider",
            issuer=each["issuer"] or None,
            org_id=None,
            works=each["id"] in working,
            created_at=each["added_at"],
        )
        for each in user.outside_logins
    )
    sso = (
        OwnLogin(
            id=each["id"],
            type="sso",
            issuer=None,
            org_id=each["org_id"],
            works=rules_of(tx, each["org_id"]).connection_id == each["connection_id"],
            created_at=each["added_at"],
        )
        for each in user.sso_logins or ()
    )
    return [*([password] if user.password_hash else []), *outside, *sso]


def require_may_connect(person: Person, password: str | None) -> None:
    """Before the person leaves for the provider."""
    require_password_or_recent_sign_in(person, password)
    logins.require_may_add_login(person.user)


def connect(person: Person, identity: Identity) -> None:
    """For someone who has passed `require_may_connect`. The identity's email plays no part."""
    holder = identity_users.known_user(person.tx, identity)
    if holder is None:
        person.commit(logins.connect(person.tx, person.user, identity.digest, identity.issuer)[1])
    elif holder.id != person.id:
        raise Refusal(
            Code.LOGIN_TAKEN,
            "That sign-in method is already connected to another account. "
            "Use a different one, or delete the other account first.",
        )


def remove_login(person: Person, login_id: str, password: str | None) -> None:
    """The sessions and grants that came from it end with it."""
    before = person.user
    if login_id not in before.login_ids:
        raise Refusal(Code.LOGIN_NOT_FOUND, "Sign-in method not found on this account. Check its ID.")
    require_password_or_recent_sign_in(person, password)
    if not logins.working_login_ids(before) - {login_id}:
        only = "your only way to sign in, other than SSO" if before.sso_logins else "your only way to sign in"
        raise Refusal(Code.LAST_LOGIN, f"This is {only}. Add another sign-in method before you remove this one.")
    after = before.without_login(login_id)
    if login_id == PASSWORD:
        after = replace(after, password_hash=None, password_epoch=before.password_epoch + 1, pending_email=None)
    replace_user(person.tx, before, after)
    person.commit(Change("user.login_removed", before.id, None, before={"login_id": login_id}))
