"""A request as the use cases see it, and the loop that runs it to a decision."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tenantry.access.metering import activity, limits
from tenantry.access.metering.leases import Refund
from tenantry.access.metering.limits import Limit
from tenantry.access.read_ahead import ReadAhead
from tenantry.base import clock
from tenantry.base.errors import Refusal, Unavailable, invalid
from tenantry.records.credentials.keys import Key
from tenantry.records.metering.usage import Place
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

T = TypeVar("T")


@dataclass
class Request:
    """It outlasts its attempts, so it is counted against a limit once, however often it is decided."""

    id: str
    operation: str  # such as "POST /v1/projects"
    source_ip: str
    base_url: str
    credential: str | None = field(default=None, repr=False)
    api_key: str | None = field(default=None, repr=False)  # what a forwarded request sent in a header that is for keys
    accepts_keys: bool = True
    accepts_root_keys: bool = False
    from_dashboard: bool = False
    forwarded: bool = False  # by the team's backend to be verified, so the source address is not the caller's
    resource: str | None = None  # the MCP server that forwarded it
    needs_email: bool = False  # worth a call to the provider, if the token has none
    project_header: str | None = None
    org_header: str | None = None
    idempotency_key: str | None = field(default=None, repr=False)

    rate_limit: int | None = field(default=None, init=False)  # the tightest that it has been counted against
    rate_resets_at: int = field(default=0, init=False)
    names_two_projects: bool = field(default=False, init=False)
    replayed: bool = field(default=False, init=False)
    own_rates: list[Limit] = field(default_factory=list, init=False)  # the caller's, for when it reaches no project
    spent: list[Limit] = field(default_factory=list, init=False)
    used_key: Key | None = field(default=None, init=False)
    place: Place | None = field(default=None, init=False)  # the project whose rate it met
    cost: int = field(default=0, init=False)  # in credits
    _done: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def choose_project(self, header: str | None, older_header: str | None) -> None:
        self.project_header = header or older_header
        self.names_two_projects = older_header not in (None, self.project_header)

    def require_one_project(self) -> None:
        if self.names_two_projects:
            raise invalid("x-tenantry-project", "does not match x-codespar-project. Send only one of the two headers.")

    def count(self, *rates: Limit) -> None:
        """Against the first rates that it meets. Anything else that it goes on to touch is free."""
        if self.rate_limit is None:
            self.rate_limit = min(rate.allowance.limit for rate in rates)
            self.rate_resets_at = int(clock.epoch_seconds(rates[0].window_end()))
            self.place = rates[-1].place
            self.spend(*rates)

    def spend(self, *spent: Limit) -> Refund:
        refund = limits.spend(*spent)
        self.spent += spent
        return refund

    def count_refusal(self) -> None:
        """One that is turned away before the rate check still counts, but keeps its own answer."""
        if self.own_rates:
            with suppress(Refusal):
                self.count(*self.own_rates)

    def is_in_a_flood(self) -> bool:
        return self.rate_limit is None and any(map(limits.is_used_up, self.own_rates))

    def count_auth_attempt(self) -> None:
        self.count(limits.auth_attempts(self.source_ip))

    def once(self, name: Hashable, work: Callable[[], T]) -> T:
        """For what a second attempt must not do again, such as spending from a limit."""
        if name not in self._done:
            self._done[name] = work()
        result: T = self._done[name]
        return result

    def has_room(self, limit: Limit) -> bool:
        return self.once(limit, lambda: limits.has_room(limit))


@dataclass
class RequestContext:
    """One attempt at a request."""

    tx: Transaction
    request: Request


def decide(request: Request, attempt: Callable[[Transaction], T]) -> T:
    """Runs `attempt` again whenever it loses a race."""
    ahead = ReadAhead(
        request.credential, request.api_key, request.operation, request.project_header, request.org_header
    )

    def attempt_and_learn(tx: Transaction) -> T:
        try:
            result = attempt(tx)
        except Refusal as refusal:
            refusal.final |= request.is_in_a_flood()
            raise
        if request.credential:
            ahead.learn(tx.addresses_read, request.spent)
        return result

    try:
        with limits.leasing_ahead(ahead.limits):
            result = transaction.run(attempt_and_learn, ahead.addresses)
    except Refusal as refusal:
        ahead.forget_limits()
        if not isinstance(refusal, Unavailable):
            request.count_refusal()
        _record(request, refusal)
        raise
    _record(request, None)
    return result


def _record(request: Request, refusal: Refusal | None) -> None:
    key, place = request.used_key, request.place if request.forwarded else None
    if place and refusal:
        activity.record_refusal(place, key, refusal.code)
    elif place:
        activity.record_pass(place, key, request.cost)
    elif key:
        activity.record_use(key)
