"""A sign of life on long work. It goes to standard error, so the data on standard output stays clean."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tenantry.table import dynamo
from tenantry.table.attributes import Item

from ..terminal import warn

T = TypeVar("T")

_ITEMS_BETWEEN_LOOKS = 5000
_LEAST_SECONDS_APART = 2


def counted(items: Iterable[T], doing: str, between_looks: int = _ITEMS_BETWEEN_LOOKS) -> Iterator[T]:
    quiet_until = 0.0
    for count, item in enumerate(items, 1):
        if count % between_looks == 0 and time.monotonic() >= quiet_until:
            warn(f"{doing} {count:,} items so far")
            quiet_until = time.monotonic() + _LEAST_SECONDS_APART
        yield item


def scan() -> Iterator[Item]:
    return counted(dynamo.scan(), "read")
