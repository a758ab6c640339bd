"""The limits themselves, and spending several of them at once. Windows are UTC clock minutes, hours and months."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache

from tenantry.access.metering.leases import Allowance, Refund, lease_of
from tenantry.base import clock, telemetry
from tenantry.base.cache import LocalCache
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.base.validation import addresses
from tenantry.records.metering.meters import METERING, Meter, leased
from tenantry.records.metering.usage import Place
from tenantry.records.tenancy.plans import Plan
from tenantry.records.tenancy.projects import Project

RESET_MAILS_AN_HOUR = 3
PROOF_MAILS_AN_HOUR = 5
WRONG_CODES_AN_HOUR = 10
_WRONG_DEVICE_CODES = "Too many incorrect codes."
_EXACT_BELOW = 100  # under this many a minute, a write for each request costs little

_spent_in_old_place: LocalCache[Meter, int] = LocalCache(capacity=10_000)
_meter = lru_cache(maxsize=256)(Meter)  # a request asks for each of its meters several times


@dataclass(frozen=True)
class Limit:
    partition: str
    name: str
    window_end: Callable[[], Timestamp]
    allowance: Allowance
    when_used_up: str
    code: Code = Code.RATE_LIMITED
    place: Place | None = None  # set for a project's rate

    @property
    def meter(self) -> Meter:
        return _meter(self.partition, self.name, self.window_end())


def spend(*limits: Limit) -> Refund:
    """One of each, or none of any."""
    refunds: list[Refund] = []

    def refund_all() -> None:
        while refunds:
            refunds.pop()()

    try:
        for limit in limits:
            meter = limit.meter
            refund = lease_of(meter).spend_one(limit.allowance)
            if refund is None:
                raise _used_up(limit, meter)
            refunds.append(refund)
    except Refusal:
        refund_all()
        raise
    return refund_all


@contextmanager
def leasing_ahead(expected: Iterable[Limit]) -> Iterator[None]:
    leases = [(lease_of(limit.meter), limit.allowance) for limit in expected]
    for lease, allowance in leases:
        lease.renew_ahead(allowance)
    try:
        yield
    finally:
        for lease, _ in leases:
            lease.collect()  # an instance is frozen between requests, so nothing may stay on its way


def has_room(limit: Limit) -> bool:
    """Spends one if there is one, for a limit that refuses nobody."""
    return lease_of(limit.meter).spend_one(limit.allowance) is not None


def is_used_up(limit: Limit) -> bool:
    return lease_of(limit.meter).is_used_up(limit.allowance)


def tenant_rate(scope_id: str, subject_id: str, per_minute: int) -> Limit:
    """Of a project or a key."""
    return _rate(METERING + scope_id, subject_id, per_minute)


def person_rate(user_id: str) -> Limit:
    return _rate(user_id, user_id, settings().rate_limit_per_minute)


def project_rates(project: Project, plan: Plan) -> list[Limit]:
    """The plan's is counted apart, or a customer could start the count anew by changing their own."""
    ceiling, own = plan.rate_limit_per_minute, project.rate_limit_per_minute
    rates, place = [own, ceiling] if own and own < ceiling else [ceiling], Place.of(project)
    return [_rate(METERING + project.id, project.id, each, place) for each in rates]


def quotas(project: Project, plan: Plan) -> list[Limit]:
    own = [] if project.monthly_quota is None else [project_quota(project.id, project.monthly_quota)]
    return own if plan.monthly_quota is None else [*own, org_quota(project.org_id, plan.monthly_quota)]


def project_quota(project_id: str, quota: int) -> Limit:
    whole = _quota(project_id, quota, "project")
    return replace(whole, allowance=replace(whole.allowance, limit=quota - _spent_before_upgrade(project_id)))


def org_quota(org_id: str, quota: int) -> Limit:
    """Only a large one has a head start: what that leaves unused would count against a lower quota set later."""
    return _quota(org_id, quota, "organization", head_start=max(1, min(quota // 100_000, 8)))


def auth_attempts(source_ip: str) -> Limit:
    """Counted for each address and never for an email, so that a stranger cannot lock anyone out."""
    return _of_address(source_ip, "auth", "Too many attempts from your IP address.")


def failed_token_checks(source_ip: str) -> Limit:
    return _of_address(source_ip, "provider", "Too many invalid tokens from your IP address.")


def registrations(source_ip: str) -> Limit:
    return _of_address(source_ip, "register", "Too many clients were registered from your IP address.")


def document_fetches(source_ip: str) -> Limit:
    return _of_address(source_ip, "documents", "Too many sign-ins to unrecognized apps from your IP address.")


def client_assertions(grant_id: str) -> Limit:
    return _of_address(grant_id, "assertions", "This client sent too many assertions for one grant.")


def device_requests(source_ip: str) -> Limit:
    return _of_address(source_ip, "devices", "Too many device sign-ins from your IP address.")


def wrong_device_codes(user_id: str) -> Limit:
    return Limit(user_id, "device codes", clock.end_of_hour, Allowance(WRONG_CODES_AN_HOUR), _WRONG_DEVICE_CODES)


def wrong_device_codes_from(source_ip: str) -> Limit:
    """Or a guesser could sign up again and again."""
    return _of_address(source_ip, "device codes", _WRONG_DEVICE_CODES)


def reset_mails(user_id: str) -> Limit:
    """A link lasts as long as this window, so whoever uses up the mails leaves their owner working links."""
    return Limit(user_id, "reset", clock.end_of_hour, Allowance(RESET_MAILS_AN_HOUR), "Too many emails were requested.")


def proof_mails(user_id: str) -> Limit:
    return Limit(user_id, "proof", clock.end_of_hour, Allowance(PROOF_MAILS_AN_HOUR), "Too many emails were requested.")


def wrong_codes(user_id: str) -> Limit:
    """Only someone who has the password gets this far, so a stranger cannot use them up."""
    used_up = "Too many incorrect codes. You can still use a recovery code."
    return Limit(user_id, "codes", clock.end_of_hour, Allowance(WRONG_CODES_AN_HOUR), used_up)


def _rate(partition: str, subject_id: str, limit: int, place: Place | None = None) -> Limit:
    allowance = Allowance(limit) if limit < _EXACT_BELOW else Allowance(limit, min(limit // 8, 64), limit // 8)
    # A new limit gets a new meter: blocks leased under a larger one would use up a smaller one unspent.
    name, used_up = f"rate#{subject_id}#{limit}", f"Rate limit exceeded. The limit is {limit:,} per minute."
    return Limit(partition, name, clock.end_of_minute, allowance, used_up, place=place)


def _quota(scope_id: str, quota: int, whose: str, head_start: int = 1) -> Limit:
    # Blocks stay small: a month outlives many instances, and each may leave one unused.
    allowance = Allowance(quota, head_start, largest_block=min(quota // 50, 100))
    used_up = f"This {whose} has used its monthly request quota of {quota:,}."
    return Limit(METERING + scope_id, "quota", clock.end_of_month, allowance, used_up, Code.QUOTA_EXCEEDED)


def _spent_before_upgrade(project_id: str) -> int:
    """Format 1 counted a quota in the project's own partition, where verify may no longer write."""
    meter = Meter(project_id, "quota", clock.end_of_month())
    spent = _spent_in_old_place.get(meter)
    if spent is None:
        _spent_in_old_place.put(meter, spent := leased(meter))
    return spent


def _of_address(source_ip: str, name: str, used_up: str) -> Limit:
    allowance = Allowance(settings().auth_attempts_per_minute)
    return Limit(f"address#{addresses.client_of(source_ip)}", name, clock.end_of_minute, allowance, used_up)


def _used_up(limit: Limit, meter: Meter) -> Refusal:
    telemetry.count("RateLimited")
    wait = max(1, math.ceil(clock.epoch_seconds(meter.ends_at) - time.time()))
    if limit.code is Code.QUOTA_EXCEEDED:
        advice = "The quota resets at the start of next month (UTC)."
    elif wait > 120:
        advice = f"Try again in {math.ceil(wait / 60)} minutes."
    else:
        advice = f"Try again in {wait} {'second' if wait == 1 else 'seconds'}."
    return Refusal(limit.code, f"{limit.when_used_up} {advice}", retry_after=wait)
