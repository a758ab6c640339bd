"""Time, in the one spelling that is stored, compared and sent."""

import time
from datetime import UTC, datetime
from typing import NewType

Timestamp = NewType("Timestamp", str)
"""UTC to the millisecond, with `Z`. The width is fixed, so text order is time order."""

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR


def timestamp(moment: datetime) -> Timestamp:
    return Timestamp(moment.astimezone(UTC).isoformat(timespec="milliseconds").removesuffix("+00:00") + "Z")


def now() -> Timestamp:
    return timestamp(datetime.fromtimestamp(time.time(), UTC))


def epoch_seconds(moment: Timestamp) -> float:
    return datetime.fromisoformat(moment).timestamp()


def later(moment: Timestamp, seconds: float) -> Timestamp:
    return timestamp(datetime.fromtimestamp(epoch_seconds(moment) + seconds, UTC))


def has_passed(moment: Timestamp | None) -> bool:
    """A deadline is over at its very millisecond. None never comes."""
    return moment is not None and moment <= now()
