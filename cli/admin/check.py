"""Holds the whole table to its invariants."""

from dataclasses import dataclass

from tenantry.records.tombstones import TOMBSTONE
from tenantry.table import dynamo

from .invariants import INVARIANTS
from .progress import counted
from .snapshot import Problem, Snapshot


@dataclass(frozen=True)
class Report:
    items: int
    problems: list[Problem]
    sweeps_pending: int


def check_table() -> Report:
    """A scan can see half of a write that lands while it runs, so a problem counts only if a second scan agrees."""
    first = _one_pass()
    if not first.problems:
        return first
    second = _one_pass()
    return Report(second.items, sorted(set(first.problems) & set(second.problems)), second.sweeps_pending)


def _one_pass() -> Report:
    table = Snapshot(counted(dynamo.scan(), "read"))
    problems = table.unreadable + [
        Problem(invariant.__name__, subject, detail) for invariant in INVARIANTS for subject, detail in invariant(table)
    ]
    return Report(table.size, problems, len(table.all(TOMBSTONE)))
