"""Spending an allowance without a write for each request.

The units of a window are numbered. An instance leases a block of numbers from the shared meter and spends them from
memory. No number is leased twice and none past the limit is spent, so the limit is never passed. The price is units
stranded on instances that go quiet, which the size of the blocks bounds:

- without a head start, a block is at most what its instance has already spent;
- with one, it is at most half of that, and head starts are given only out of the first quarter of the allowance.

Either way a caller who has spent half the limit has stranded no more than the other half, and is not refused.
"""

from dataclasses import dataclass

from tenantry.base.cache import LocalCache
from tenantry.records.meters import Meter, lease_block, leased


@dataclass(frozen=True)
class Allowance:
    limit: int
    head_start: int = 1
    largest_block: int = 1


@dataclass
class _Lease:
    next_unit: int = 0
    end: int = 0
    spent: int = 0
    meter_seen: int = 0


_leases: LocalCache[Meter, _Lease] = LocalCache(capacity=10_000)


def spend_one(meter: Meter, allowance: Allowance) -> bool:
    lease = _leases.get(meter) or _Lease()
    _leases.put(meter, lease)
    # The limit may have been lowered since the block was leased.
    while lease.next_unit >= min(lease.end, allowance.limit):
        if lease.meter_seen >= allowance.limit:
            return False  # a meter never goes down, so there is no need to ask again
        _renew(lease, meter, allowance)
    lease.next_unit += 1
    lease.spent += 1
    return True


def _renew(lease: _Lease, meter: Meter, allowance: Allowance) -> None:
    left = allowance.limit - lease.meter_seen
    earned = lease.spent // 2 if allowance.head_start > 1 else lease.spent
    size, at_most = max(1, min(earned, left // 4, allowance.largest_block)), allowance.limit
    if size < allowance.head_start <= allowance.limit // 4 - lease.meter_seen:
        size, at_most = allowance.head_start, allowance.limit // 4
    end = lease_block(meter, size, at_most=at_most)
    if end is None:
        lease.meter_seen = leased(meter)
    else:
        lease.next_unit, lease.end, lease.meter_seen = end - size, end, end
