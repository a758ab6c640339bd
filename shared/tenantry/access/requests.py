"""A request as the use cases see it, and the loop that runs it to a decision."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from tenantry.access import limits
from tenantry.base.cache import LocalCache
from tenantry.base.clock import MINUTE
from tenantry.base.errors import Refusal, Unavailable
from tenantry.base.settings import settings
from tenantry.table import transaction
from tenantry.table.kinds import Address
from tenantry.table.transaction import Transaction

T = TypeVar("T")

_MOST_READ_AHEAD = 20
_read_last_time: LocalCache[int, list[Address]] = LocalCache(capacity=4096)


@dataclass
class Request:
    """It outlasts its attempts, so it is counted against a limit once, however often it is decided."""

    id: str
    operation: str  # such as "POST /v1/projects"
    source_ip: str
    base_url: str
    credential: str | None = field(default=None, repr=False)
    accepts_keys: bool = True
    project_header: str | None = None
    org_header: str | None = None
    idempotency_key: str | None = field(default=None, repr=False)

    rate_limit: int | None = field(default=None, init=False)  # set once the request has been counted
    rate_resets_at: int = field(default_factory=lambda: (int(time.time()) // MINUTE + 1) * MINUTE, init=False)
    replayed: bool = field(default=False, init=False)
    may_mail: bool | None = field(default=None, init=False)
    count_if_refused: Callable[[], None] | None = field(default=None, init=False)

    def count(self, scope_id: str, subject_id: str, own_limit: int | None = None) -> None:
        if self.rate_limit is None:
            self.rate_limit = limits.limit_for(own_limit)
            limits.spend_request(scope_id, subject_id, self.rate_limit)

    def count_auth_attempt(self) -> None:
        if self.rate_limit is None:
            self.rate_limit = settings().auth_attempts_per_minute
            limits.spend_auth_attempt(self.source_ip, self.rate_limit)

    def count_reset_mail(self, user_id: str) -> bool:
        if self.may_mail is None:
            self.may_mail = limits.may_send_reset_mail(user_id)
        return self.may_mail


@dataclass
class RequestContext:
    """One attempt at a request."""

    tx: Transaction
    request: Request


def decide(request: Request, attempt: Callable[[Transaction], T]) -> T:
    """Runs `attempt` again whenever it loses a race.

    A request like an earlier one starts by fetching, in one batch, all the items that the earlier one turned out
    to need. Only their addresses are remembered, never their contents, so nothing read is ever stale.
    """
    fingerprint = hash((request.credential, request.operation, request.project_header, request.org_header))

    def attempt_and_learn(tx: Transaction) -> T:
        result = attempt(tx)
        if request.credential:
            _read_last_time.put(fingerprint, tx.addresses_read[:_MOST_READ_AHEAD])
        return result

    try:
        return transaction.run(attempt_and_learn, _read_last_time.get(fingerprint) or ())
    except Refusal as refusal:
        # One that is turned away before the rate check still counts, but keeps its own answer.
        if request.count_if_refused and not isinstance(refusal, Unavailable):
            with suppress(Refusal):
                request.count_if_refused()
        raise
