"""Rows hold a month each. These turn them into a run of UTC days."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from tenantry.base import clock
from tenantry.records.metering.usage import Usage, Use, total_of

ByDay = dict[str, Use]
"""Oldest first, with zeros."""


def last_days(count: int) -> list[str]:
    today = date.fromisoformat(clock.today())
    return [str(today - timedelta(days=ago)) for ago in reversed(range(count))]


def months_of(days: Iterable[str]) -> set[str]:
    return {day[:7] for day in days}


def by_day(rows: Iterable[Usage | None], days: Sequence[str]) -> ByDay:
    found = [row.days for row in rows if row]
    return {day: total_of(each[day] for each in found if day in each) for day in days}
