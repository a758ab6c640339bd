"""The limits themselves. Windows are UTC clock minutes, hours and months."""

import ipaddress
import math
import time
from datetime import UTC, datetime
from functools import lru_cache

from tenantry.access.leases import Allowance, spend_one
from tenantry.base import clock, telemetry
from tenantry.base.clock import HOUR, MINUTE, Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.records.meters import Meter

RESET_MAILS_AN_HOUR = 3
_EXACT_BELOW = 100  # under this many a minute, a write for each request costs little


def spend_request(scope_id: str, subject_id: str, limit: int) -> None:
    allowance = Allowance(limit) if limit < _EXACT_BELOW else Allowance(limit, min(limit // 8, 64), limit // 8)
    # A new limit gets a new meter: blocks leased under a larger one would use up a smaller one unspent.
    meter = Meter(scope_id, f"rate#{subject_id}#{limit}", _end_of(MINUTE))
    if not spend_one(meter, allowance):
        raise _exhausted(Code.RATE_LIMITED, f"The limit of {limit} requests a minute is used up.", meter)


def spend_verification(project_id: str, quota: int) -> None:
    # Blocks stay small: a month outlives many instances, and each may strand one.
    # A head start would be sized for this quota, and could use up a lower one that is set later.
    allowance = Allowance(quota, largest_block=min(quota // 50, 100))
    today = datetime.fromtimestamp(time.time(), UTC)
    next_month = datetime(today.year + today.month // 12, today.month % 12 + 1, 1, tzinfo=UTC)
    meter = Meter(project_id, "quota", clock.timestamp(next_month))
    if not spend_one(meter, allowance):
        raise _exhausted(Code.QUOTA_EXCEEDED, f"The project's quota of {quota} a month is used up.", meter)


def spend_auth_attempt(source_ip: str, limit: int) -> None:
    """Counted for each address and never for an email, so that a stranger cannot lock anyone out."""
    meter = Meter(f"address#{_network_of(source_ip)}", "auth", _end_of(MINUTE))
    if not spend_one(meter, Allowance(limit)):
        raise _exhausted(Code.RATE_LIMITED, "There were too many attempts from your address.", meter)


def may_send_reset_mail(user_id: str) -> bool:
    """A link lasts as long as this window, so whoever uses up the mails leaves their owner working links."""
    return spend_one(Meter(user_id, "reset", _end_of(HOUR)), Allowance(RESET_MAILS_AN_HOUR))


def limit_for(own_limit: int | None) -> int:
    """A project's own limit never outranks the stage's, even if that was lowered later."""
    stage_limit = settings().rate_limit_per_minute
    return min(own_limit or stage_limit, stage_limit)


def _end_of(window: int) -> Timestamp:
    return _spell_second((int(time.time()) // window + 1) * window)


@lru_cache(maxsize=4)
def _spell_second(second: int) -> Timestamp:
    return clock.timestamp(datetime.fromtimestamp(second, UTC))


def _network_of(source_ip: str) -> str:
    """One IPv6 client commands a whole /64."""
    if ":" not in source_ip:
        return source_ip
    address = ipaddress.IPv6Address(source_ip)
    return str(address.ipv4_mapped or ipaddress.ip_network((address, 64), strict=False))


def _exhausted(code: Code, message: str, meter: Meter) -> Refusal:
    telemetry.count("RateLimited")
    wait = max(1, math.ceil(clock.epoch_seconds(meter.ends_at) - time.time()))
    return Refusal(code, f"{message} Try again in {wait} seconds.", retry_after=wait)
