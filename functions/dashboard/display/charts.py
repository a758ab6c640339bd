"""Daily counts as the bars of a chart. Heights are percentages, so one drawing fits any size."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import count

from tenantry.records.metering.usage import Measure, Use, total_of

RANGES = (7, 30, 90)
_USUAL_RANGE = 30
_LOWEST_BAR = 2  # so that one request shows beside a million
_REASONS: dict[Measure, str] = {
    "refused_rate": "Rate limit",
    "refused_quota": "Quota or credits",
    "refused_permission": "Missing permission or feature",
}


@dataclass(frozen=True)
class Counts:
    accepted: int
    refused_by_reason: dict[str, int]

    @property
    def refused(self) -> int:
        return sum(self.refused_by_reason.values())


@dataclass(frozen=True)
class Bar:
    day: str
    counts: Counts
    accepted_height: float
    refused_height: float


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    top: int
    total: Counts


def range_of(asked: str) -> int:
    return next((days for days in RANGES if str(days) == asked), _USUAL_RANGE)


def counts_of(use: Use) -> Counts:
    return Counts(use["verifications"], {reason: use[measure] for measure, reason in _REASONS.items() if use[measure]})


def chart_of(uses: Mapping[str, Use]) -> Chart:
    """Each key is a day, as 2030-01-31."""
    by_day = {date.fromisoformat(day): counts_of(use) for day, use in uses.items()}
    top = _round_up(max(each.accepted + each.refused for each in by_day.values()))

    def height(value: int) -> float:
        return max(round(100 * value / top, 1), _LOWEST_BAR) if value else 0

    bars = [
        Bar(f"{day:%b} {day.day}", each, height(each.accepted), height(each.refused)) for day, each in by_day.items()
    ]
    return Chart(bars, top, counts_of(total_of(uses.values())))


def _round_up(highest: int) -> int:
    """To a round number whose half, where the chart has a line too, is whole."""
    candidates = (leading * int(10**power) for power in count() for leading in (2, 4, 6, 8, 10))
    return next(each for each in candidates if each >= highest)
