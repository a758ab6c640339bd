"""Invites, and the pointer from an email to its one invite."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tenantry.base import clock, ids
from tenantry.base.clock import DAY, Timestamp
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import emails
from tenantry.records.roles import GrantableProjectRole, Role
from tenantry.table import dynamo
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction

LIFETIME = 7 * DAY
KEPT_FOR = LIFETIME + 30 * DAY  # so that a late link is told that it expired
MOST_PENDING = 1000

_TOKEN = re.compile(f"tni_{tokens.RANDOM_PATTERN}({ids.SCOPED_PATTERN})")


@dataclass(frozen=True)
class Invite:
    id: str
    org_id: str
    project_id: str | None
    email: str
    role: GrantableProjectRole
    token_digest: str
    sender_id: str
    sender_membership_id: str | None  # None when a key sent it
    removals_seen: list[str]  # the removals and cutoffs from before it was sent; any other ends it
    created_at: Timestamp
    expires_at: Timestamp
    accepted_by: str | None = None

    @property
    def scope_id(self) -> str:
        return self.project_id or self.org_id


@dataclass(frozen=True)
class SentInvite:
    invite: Invite
    token: str
    accept_url: str
    email_sent: bool = False


@dataclass(frozen=True)
class Acceptance:
    org_id: str
    project_id: str | None
    role: Role


def new_token(invite_id: str) -> str:
    return f"tni_{tokens.random_part()}{invite_id.removeprefix('inv_')}"


def invite_id_of(token: str) -> str | None:
    match = _TOKEN.fullmatch(token)
    return f"inv_{match[1]}" if match else None


def no_such_invite() -> Refusal:
    return Refusal(
        Code.INVITE_NOT_FOUND, "This invite does not exist or is no longer valid. Ask the sender for a new one."
    )


@dataclass(frozen=True)
class Invitee:
    """Points to the one invite of an email to an org or project."""

    scope_id: str
    email: str
    invite_id: str
    created_at: Timestamp


@dataclass(frozen=True)
class Cutoff:
    """Marks that a key's secret ended with no grace, which ends the invites that the key sent before."""

    id: str
    scope_id: str
    key_id: str
    created_at: Timestamp


def _dropped_at(row: Invite | Invitee | Cutoff) -> Timestamp:
    return clock.later(row.created_at, KEPT_FOR)


INVITE = Kind(
    "invite", Invite, key=("{scope_id}", "invite#{id}"), copy=("{org_id}", "invite#{id}"), expires=_dropped_at
)
INVITEE = Kind("invitee", Invitee, key=("{scope_id}", "invitee#{email}"), expires=_dropped_at)
CUTOFF = Kind("cutoff", Cutoff, key=("{scope_id}", "cutoff#{key_id}"), expires=_dropped_at)


def cutoff_at(key_id: str) -> Ref[Cutoff]:
    return CUTOFF.at(scope_id=ids.scope_of(key_id), key_id=key_id)


def end_invites_of_key(tx: Transaction, key_id: str) -> None:
    tx.put(CUTOFF, Cutoff(ids.new_id("rem"), ids.scope_of(key_id), key_id, clock.now()), overwrite=True)


def invite_at(invite_id: str) -> Ref[Invite]:
    return INVITE.at(scope_id=ids.scope_of(invite_id), id=invite_id)


def latest_invites(tx: Transaction, scope_id: str, email: str) -> list[Invite]:
    """At most one, except for those from before the spellings of a domain counted as one mailbox."""
    refs = [INVITEE.at(scope_id=scope_id, email=each) for each in emails.spellings(email)]
    tx.expect(*refs)
    invites = (tx.get(invite_at(invitee.invite_id)) for invitee in map(tx.get, refs) if invitee)
    return [invite for invite in invites if invite]


def invites_in(scope_id: str, after: str | None = None, first_page: int = MOST_PENDING) -> Iterator[Invite]:
    """A project's invites, or an org's together with those of all its projects."""
    return map(INVITE.decode, dynamo.query(scope_id, "invite#", after=after, first_page=first_page))


def insert_invite(tx: Transaction, invite: Invite, replacing: list[Invite]) -> None:
    for earlier in replacing:
        remove_invite(tx, earlier)
    tx.put(INVITE, invite)
    tx.put(INVITEE, Invitee(invite.scope_id, invite.email, invite.id, invite.created_at))


def remove_invite(tx: Transaction, invite: Invite) -> None:
    tx.delete(INVITE, invite)
    tx.delete_at(INVITEE.at(scope_id=invite.scope_id, email=invite.email))
