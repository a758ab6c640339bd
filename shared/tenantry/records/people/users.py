"""People, and the logins that lead to them."""

from dataclasses import dataclass, replace
from typing import Self, TypedDict

from tenantry.base import clock, ids
from tenantry.base.clock import Timestamp
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.base.validation import emails
from tenantry.records.audit import Change
from tenantry.records.people.steps import PASSWORD
from tenantry.records.stage.directory import DIRECTORY_ENTRY, DirectoryEntry, entry_by_email, entry_for, ids_by_email
from tenantry.records.tombstones import add_tombstone
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction


class SecondFactor(TypedDict):
    sealed_secret: str
    used_steps: list[int]  # the latest, so that a code works once
    recovery_digests: list[str]


class OutsideLogin(TypedDict):
    """Its id is new each time that it is connected, so the sessions of a removed login never come back."""

    id: str
    digest: str  # of the identity's issuer and subject
    issuer: str  # empty if it is not known
    added_at: Timestamp


class SsoLogin(TypedDict):
    """It reaches only its org, and only while that connection serves."""

    id: str
    digest: str  # of the connection and the subject
    org_id: str
    connection_id: str
    added_at: Timestamp


class SparedSession(TypedDict):
    """The session that turned two-factor authentication on. Its token is older than that, and cannot say so."""

    mark: str
    code_at: int


@dataclass(frozen=True)
class User:
    id: str
    email: str | None  # of an outside identity, only one that its provider verified
    display_name: str | None
    org_ids: list[str]  # in the order of joining; the memberships decide, this only lists
    created_at: Timestamp
    avatar_url: str | None = None
    password_hash: str | None = None
    identity: str | None = None  # the short form for a user whose provider made them; see `outside_logins`
    session_epoch: int = 0  # a sign-in counts only while this is as it was
    password_epoch: int = 0  # and so does a reset link
    owned_orgs: int = 0
    suspended: bool = False
    ended_sign_ins: list[str] | None = None  # single ones that have not yet expired
    email_verified: bool = False  # see `is_proven`
    pending_email: str | None = None  # becomes theirs when they prove it
    pending_invite_id: str | None = None  # which they signed up through, and accept when they prove their email
    second_factor: SecondFactor | None = None
    pending_totp: str | None = None  # sealed; turns on 2FA with its first correct code
    spared_session: SparedSession | None = None  # counts although `session_epoch` has moved on
    identity_issuer: str | None = None
    identities: list[OutsideLogin] | None = None
    shares_email: bool = False  # see `holds_email`
    external_id: str | None = None
    awaits_first_sign_in: bool = False  # imported, so an import may still update their password
    sso_logins: list[SsoLogin] | None = None  # at most one for each org

    @property
    def outside_logins(self) -> list[OutsideLogin]:
        if self.identity is None:
            return self.identities or []
        issuer = self.identity_issuer or ""
        return [
            OutsideLogin(id=_first_id(self.identity), digest=self.identity, issuer=issuer, added_at=self.created_at)
        ]

    @property
    def login_ids(self) -> set[str]:
        outside = {each["id"] for each in (*self.outside_logins, *(self.sso_logins or ()))}
        return outside | ({PASSWORD} if self.password_hash else set())

    @property
    def first_login_id(self) -> str:
        """The one that they had while a user could have only one."""
        first = (each["id"] for each in self.outside_logins if each["id"] == _first_id(each["digest"]))
        return PASSWORD if self.password_hash else next(first, PASSWORD)

    @property
    def holds_email(self) -> bool:
        """Whether a password or a reset for their email leads to them. An email from a provider need not be unique."""
        return bool(self.email) and not (self.identity or self.shares_email)

    @property
    def label(self) -> str:
        """A name for them, or for the org that they found without naming it."""
        return self.display_name or (self.email or "").partition("@")[0] or "Personal"

    @property
    def is_proven(self) -> bool:
        return self.email_verified or bool(self.identity and self.email)

    @property
    def recovery_codes_left(self) -> int | None:
        return len(self.second_factor["recovery_digests"]) if self.second_factor else None

    def mark_of(self, email: str) -> str:
        """Stands for an address in a session, which must fit in a cookie."""
        return tokens.digest(f"{self.id} {emails.in_ascii(email)}")[:24]

    def require_proven(self) -> None:
        if settings().email_proof_required and not self.is_proven:
            how = "Use the link that we emailed you" if self.holds_email else "You can do this at your sign-in provider"
            raise Refusal(Code.EMAIL_UNPROVEN, f"Verify your email address to continue. {how}.")

    def require_unsuspended(self) -> None:
        if self.suspended:
            raise Refusal(Code.USER_SUSPENDED, "This account is suspended. Contact support.", final=True)

    def signed_out_everywhere(self) -> Self:
        return replace(self, session_epoch=self.session_epoch + 1, ended_sign_ins=None, spared_session=None)

    def with_password(self, password_hash: str | None) -> Self:
        """Ends every earlier sign-in and reset link, and whatever those had under way."""
        return replace(
            self.signed_out_everywhere(),
            password_hash=password_hash,
            password_epoch=self.password_epoch + 1,
            pending_email=None,
            pending_totp=None,
            awaits_first_sign_in=False,
        )

    def sso_login_at(self, org_id: str) -> SsoLogin | None:
        return next((each for each in self.sso_logins or () if each["org_id"] == org_id), None)

    def without_login(self, login_id: str) -> Self:
        outside = [each for each in self.outside_logins if each["id"] != login_id]
        sso = [each for each in self.sso_logins or () if each["id"] != login_id]
        return replace(self.with_outside_logins(outside), sso_logins=sso or None)

    def login_with(self, digest: str) -> OutsideLogin:
        return next(each for each in self.outside_logins if each["digest"] == digest)

    def with_outside_logins(self, logins: list[OutsideLogin]) -> Self:
        """Leaves the short form, which older code would take for all that there is to signing in."""
        return replace(
            self,
            identity=None,
            identity_issuer=None,
            identities=logins or None,
            shares_email=bool(self.identity) or self.shares_email,
            email_verified=self.is_proven,
        )

    def with_login_moved(self, digest: str, new_digest: str, issuer: str) -> Self:
        if self.identity:
            return replace(self, identity=new_digest, identity_issuer=issuer)
        logins = (
            each | {"digest": new_digest, "issuer": issuer} if each["digest"] == digest else each
            for each in self.outside_logins
        )
        return self.with_outside_logins(list(logins))

    def joined(self, org_id: str) -> Self:
        return replace(self, org_ids=[*self.left(org_id).org_ids, org_id])

    def left(self, org_id: str) -> Self:
        return replace(self, org_ids=[each for each in self.org_ids if each != org_id])


def _first_id(digest: str) -> str:
    return f"lgn_{digest[:16]}"


def new_user(email: str | None, display_name: str | None) -> User:
    return User(ids.new_id("usr"), email, display_name, [], clock.now())


def creation_of(user: User) -> Change:
    return Change("user.created", user.id, None, after={"email": user.email})


@dataclass(frozen=True)
class Login:
    """A guard. It leads from an email, an outside identity or an external id to its one user."""

    handle: str
    user_id: str


USER = Kind(
    "user",
    User,
    key=("{id}", "user"),
    added={
        1: ("spared_session", "identity_issuer"),  # older code may drop these without harm
        3: ("identities", "shares_email", "external_id", "awaits_first_sign_in"),
        5: ("sso_logins",),
        2: (
            "suspended",
            "ended_sign_ins",
            "email_verified",
            "pending_email",
            "pending_invite_id",
            "second_factor",
            "pending_totp",
        ),
    },
)
LOGIN = Kind("login", Login, key=("login#{handle}", "user"))


def user_at(user_id: str) -> Ref[User]:
    return USER.at(id=user_id)


def find_by_email(tx: Transaction, email: str) -> User | None:
    """The user who holds it. One whose email is only a provider's word is never found by it.

    Where each spelling of a domain has an account, the exact one wins.
    """
    handles = [f"email#{each}" for each in emails.spellings(email)]
    tx.expect(*(LOGIN.at(handle=handle) for handle in handles))
    return next((user for handle in handles if (user := _find(tx, handle))), None)


def find_by_identity(tx: Transaction, identity: str) -> User | None:
    return _find(tx, f"identity#{identity}")


def find_by_external_id(tx: Transaction, external_id: str) -> User | None:
    return _find(tx, f"external#{external_id}")


def users_with_email(tx: Transaction, email: str) -> list[User]:
    """Oldest first: the one who holds it, and all who share it."""
    holder = find_by_email(tx, email)
    refs = [user_at(user_id) for spelling in emails.spellings(email) for user_id in ids_by_email(spelling)]
    tx.expect(*refs)
    return sorted(filter(None, (holder, *map(tx.peek, refs))), key=lambda user: user.id)


def guards_of(user: User) -> set[Login]:
    handles = [f"identity#{each['digest']}" for each in (*user.outside_logins, *(user.sso_logins or ()))]
    handles += [f"email#{user.email}"] if user.holds_email else []
    handles += [f"external#{user.external_id}"] if user.external_id else []
    return {Login(handle, user.id) for handle in handles}


def directory_entries_of(user: User) -> set[DirectoryEntry]:
    by_email = {entry_by_email(user.email, user.id)} if user.email and not user.holds_email else set()
    return {entry_for("users", user.id), *by_email}


def replace_user(tx: Transaction, before: User, after: User) -> None:
    """For a change of email or logins, which moves what leads to the user. The caller has seen that all is free."""
    tx.put(USER, after)
    for guard in guards_of(before) - guards_of(after):
        tx.delete(LOGIN, guard)
    for guard in guards_of(after) - guards_of(before):
        tx.put(LOGIN, guard)
    for entry in directory_entries_of(before) - directory_entries_of(after):
        tx.delete(DIRECTORY_ENTRY, entry)
    for entry in directory_entries_of(after) - directory_entries_of(before):
        tx.put(DIRECTORY_ENTRY, entry, overwrite=True)


def require_free_email(tx: Transaction, email: str, *, unless_held_by: str | None = None) -> None:
    holder = find_by_email(tx, email)
    if holder and holder.id != unless_held_by:
        message = "email: an account with this email already exists. Sign in, or reset your password."
        raise Refusal(Code.EMAIL_TAKEN, message, field="email")


def insert_user(tx: Transaction, user: User) -> None:
    tx.put(USER, user)
    for guard in guards_of(user):
        tx.put(LOGIN, guard)
    for entry in directory_entries_of(user):
        tx.put(DIRECTORY_ENTRY, entry, overwrite=True)


def remove_user(tx: Transaction, user: User) -> None:
    tx.delete(USER, user)
    for guard in guards_of(user):
        tx.delete(LOGIN, guard)
    for entry in directory_entries_of(user):
        tx.delete(DIRECTORY_ENTRY, entry)
    add_tombstone(tx, user.id, user.org_ids)


def _find(tx: Transaction, handle: str) -> User | None:
    login = tx.get(LOGIN.at(handle=handle))
    return tx.need(user_at(login.user_id)) if login else None
