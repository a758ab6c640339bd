"""A sign-in that is under way, and the ticket that carries it to the page that asks for the two-factor code."""

import base64
import hmac
import json
import time
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from tenantry.base import ids
from tenantry.base.crypto import vault
from tenantry.base.errors import unauthorized
from tenantry.records.people.steps import RECENT, Steps
from tenantry.records.people.users import User, user_at
from tenantry.table.transaction import Transaction


class Newcomer(NamedTuple):
    """An unknown identity, with the email that its provider has verified."""

    digest: str
    issuer: str
    email: str


@dataclass(frozen=True)
class Progress:
    user: User
    steps: Steps
    email_marks: Collection[str] = ()
    newcomer: Newcomer | None = None  # is connected to the user once every step is passed
    providers_email: str | None = None  # and this then becomes their email


def ticket_for(progress: Progress) -> str:
    facts = [time.time() + RECENT, dict(progress.steps.times), list(progress.email_marks), progress.newcomer]
    facts.append(progress.providers_email)
    return _signed(progress.user, base64.urlsafe_b64encode(json.dumps(facts).encode()).decode())


def progress_in(tx: Transaction, ticket: str) -> Progress:
    user_id, _, rest = ticket.partition(" ")
    user, facts = tx.get(user_at(user_id)) if ids.is_id("usr", user_id) else None, rest.partition(" ")[0]
    if user and hmac.compare_digest(ticket.encode(), _signed(user, facts).encode()):
        until, times, email_marks, newcomer, *later = json.loads(base64.urlsafe_b64decode(facts))
        if time.time() < until:
            return Progress(user, Steps(times), email_marks, newcomer and Newcomer(*newcomer), *later)
    raise unauthorized("Your sign-in attempt timed out. Sign in again.")


def _signed(user: User, facts: str) -> str:
    """It ends with the user's sessions."""
    signed = f"{user.id} {facts} {user.session_epoch}".encode()
    return f"{user.id} {facts} {hmac.new(vault.derived_key('tickets'), signed, 'sha256').hexdigest()}"
