"""Holds the whole table to its invariants."""

from argparse import Namespace
from dataclasses import dataclass

from tenantry.access.commit import operator_request_id
from tenantry.features.operator import directory
from tenantry.features.sweep.usecases import restart_sweeps
from tenantry.features.warnings import watching
from tenantry.features.webhooks.queueing import catch_up
from tenantry.records.tombstones import TOMBSTONE

from .invariants import INVARIANTS
from .output import show
from .progress import scan
from .snapshot import Problem, Snapshot


@dataclass(frozen=True)
class Report:
    items: int
    problems: list[Problem]
    sweeps_pending: int


def check(arguments: Namespace) -> int:
    repaired = directory.repair(scan) if arguments.repair else 0
    report = check_table()
    restarted = resume_background_work() if arguments.restart_sweeps else 0
    resumed = ("sweep_finished", "charges_settled") if arguments.restart_sweeps else ()
    problems = [each for each in report.problems if each.invariant not in resumed]
    facts = {
        "ok": not problems,
        "items": report.items,
        "problems": [problem._asdict() for problem in problems],
        "sweeps_pending": report.sweeps_pending,
        "sweeps_restarted": restarted,
        "repaired": repaired,
    }
    lines = [f"{problem.invariant}: {problem.subject} {problem.detail}" for problem in problems]
    if report.sweeps_pending:
        lines.append(f"Sweeps pending: {report.sweeps_pending}. Restarted: {restarted}.")
    if repaired:
        lines.append(f"Entries repaired in the org and user lists: {repaired}.")
    verdict = f"Problems: {len(problems)}." if problems else "No problems found."
    show(arguments, facts, *lines, f"Checked {report.items:,} items. {verdict}")
    return 1 if problems else 0


def resume_background_work() -> int:
    """Returns how many sweeps it restarted. Webhooks come first, as a sweep removes the entries that they tell of."""
    catch_up()
    watching.catch_up(operator_request_id())
    return restart_sweeps()


def check_table() -> Report:
    """A scan can see half of a write that lands while it runs, so a problem counts only if a second scan agrees."""
    first = _one_pass()
    if not first.problems:
        return first
    second = _one_pass()
    return Report(second.items, sorted(set(first.problems) & set(second.problems)), second.sweeps_pending)


def _one_pass() -> Report:
    table = Snapshot(scan())
    problems = table.unreadable + [
        Problem(invariant.__name__, subject, detail) for invariant in INVARIANTS for subject, detail in invariant(table)
    ]
    return Report(table.size, problems, len(table.all(TOMBSTONE)))
