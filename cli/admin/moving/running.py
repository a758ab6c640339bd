"""Runs an import: reads the whole file, imports its rows in parallel, and reports them in line order."""

import signal
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, nullcontext
from contextvars import copy_context
from functools import partial
from threading import current_thread, main_thread

from tenantry.access.callers import Operator
from tenantry.access.credentials.operators import as_operator
from tenantry.base.errors import Refusal, Unavailable, invalid
from tenantry.features.moving.outcomes import Outcome
from tenantry.table import backoff

from ...terminal import Failure, warn
from ..progress import counted
from .cells import M
from .dry_run import without_writes
from .importer import Importer
from .report import Refused, Report, Result
from .rows import rows_of
from .schedule import Schedule

_ROWS_BETWEEN_LOOKS = 100
_TRIES_OF_A_ROW = 4
_SECONDS_FOR_A_ROW = 60

Stops = list[BaseException]
"""The reasons to stop. Once there is one, no row starts, and those under way finish."""


def run_import(arguments: Namespace, importer: Importer[M]) -> int:
    report, stops = Report(arguments, importer.totals), Stops()
    mode = without_writes(importer.import_row) if arguments.dry_run else nullcontext(importer.import_row)
    with closing(Schedule[M, Result]()) as schedule, mode as import_row:
        try:
            _read_into(schedule, arguments, importer)
        except KeyboardInterrupt:
            report.end()
            warn("Stopped while reading the file. Nothing was imported, so it is safe to run the command again.")
            raise
        with _signals_added_to(stops):
            finished = _run_rows(schedule, partial(_import, import_row, stops), arguments.workers, stops)
            for _ in counted(finished, "handled", _ROWS_BETWEEN_LOOKS):
                report.add(schedule.results())
            report.add(schedule.results(skip_unfinished=True))
            report.end()
        if line := schedule.first_unfinished():
            message = f"Stopped at line {line}. It is safe to run the command again: nothing is imported twice."
            if isinstance(stops[0], Unavailable):
                raise Failure(message) from stops[0]
            warn(message)
            raise stops[0]
    return 1 if report.totals["refused"] else 0


def _read_into(schedule: Schedule[M, Result], arguments: Namespace, importer: Importer[M]) -> None:
    for row in counted(rows_of(arguments, importer.model), "read"):
        try:
            if isinstance(row.content, Refusal):
                raise row.content
            for column in importer.unique:
                if (cell := getattr(row.content, column)) and (first := schedule.claim(row.line, f"{column} {cell}")):
                    raise invalid(column, f"also appears on line {first}. Remove one of the two rows.")
            schedule.add(row.line, row.content, filter(None, importer.touches(row.content)))
        except Refusal as refusal:
            schedule.add_finished(row.line, Refused.of(refusal))


def _run_rows(schedule: Schedule[M, Result], work: Callable[[M], Result], workers: int, stops: Stops) -> Iterator[int]:
    """Yields each line as it finishes."""
    running: dict[Future[Result], int] = {}
    with ThreadPoolExecutor(workers) as threads:
        while True:
            for line, row in [] if stops else schedule.take(workers - len(running)):
                running[threads.submit(copy_context().run, work, row)] = line  # the context holds the `Instance`
            if not running:
                return
            for done in wait(running, return_when=FIRST_COMPLETED).done:
                line = running.pop(done)
                if failure := done.exception():
                    stops.append(failure)
                else:
                    schedule.finish(line, done.result())
                    yield line


def _import(import_row: Callable[[Operator, M], Outcome], stops: Stops, row: M) -> Result:
    for _ in backoff.attempts(_TRIES_OF_A_ROW, _SECONDS_FOR_A_ROW):
        try:
            return as_operator(lambda operator: import_row(operator, row))
        except Unavailable as unavailable:
            outage = unavailable
        except Refusal as refusal:
            return Refused.of(refusal)
        if stops:
            break
    raise outage


@contextmanager
def _signals_added_to(stops: Stops) -> Iterator[None]:
    """An exception could come between a row's commit and its count. A second Ctrl-C still raises one."""

    def stop(number: int, _: object) -> None:
        stops.append(KeyboardInterrupt())
        signal.signal(number, before[number])

    numbers = (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    before = {int(number): signal.signal(number, stop) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
