"""The counters behind rate limits and quotas."""

from dataclasses import dataclass, replace

from tenantry.base.clock import Timestamp
from tenantry.table import actions, dynamo
from tenantry.table.kinds import Kind

METERING = "meter#"
"""Starts the partitions that verify may write. Nothing in them grants anything, or is trusted to say what it is."""


@dataclass(frozen=True)
class Meter:
    """How much of one window's allowance has been leased out."""

    scope_id: str  # its partition
    name: str
    ends_at: Timestamp
    value: int = 0


METER = Kind("meter", Meter, key=("{scope_id}", "meter#{name}#{ends_at}"), expires=lambda meter: meter.ends_at)


def lease_block(meter: Meter, size: int, *, at_most: int) -> int | None:
    """The meter's new value, or None if that would pass `at_most`. A retry that lands twice only wastes units."""
    addition = actions.addition(METER.encode(replace(meter, value=size)), at_most)
    written = dynamo.update(METER.address_of(meter), addition)
    return None if written is None else int(written["value"])


def leased(meter: Meter) -> int:
    address = METER.address_of(meter)
    item = dynamo.get_many([address]).get(address)
    return METER.decode(item).value if item else 0
