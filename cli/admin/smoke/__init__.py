"""`tenantry admin smoke`: proof from the stage itself that every function works. It stops at the first failure."""

import os
import signal
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal, NamedTuple

from ...terminal import say
from ..output import show
from ..target import api_url
from .steps import STEPS
from .trial import LeftOut, Trial


class Result(NamedTuple):
    step: str
    outcome: Literal["ok", "left out", "failed"]
    milliseconds: int
    reason: str | None = None
    look_at: str | None = None

    def __str__(self) -> str:
        notes = (f"\n{'':19}{note}" for note in (self.reason, self.look_at and f"Look at {self.look_at}") if note)
        return f"{self.outcome:<8} {self.milliseconds:>6} ms {self.step}{''.join(notes)}"


def run(arguments: Namespace) -> int:
    os.environ["POWERTOOLS_METRICS_DISABLED"] = "true"  # a sweep would print its metric
    trial = Trial((arguments.url or api_url(arguments.stage)).rstrip("/"), arguments.stage, arguments.data)
    results: list[Result] = []

    def passes(name: str, work: Callable[[], object], look_at: str) -> bool:
        results.append(_attempt(name, work, look_at))
        if not arguments.json:
            say(str(results[-1]))
        return results[-1].outcome != "failed"

    try:
        with _on_interrupt(signal.default_int_handler):
            all(passes(step.name, partial(step.work, trial), step.look_at) for step in STEPS)
    finally:
        with _on_interrupt(signal.SIG_IGN):
            for thing, remove in reversed(trial.made):
                passes(f"Remove {thing}", remove, f"{thing} called {trial.name}, and remove it by hand.")

    outcomes = [result.outcome for result in results]
    failed, left_out = outcomes.count("failed"), outcomes.count("left out")
    verdict = "failed" if failed else f"passed, with {left_out} of its steps left out" if left_out else "passed"
    facts = {"url": trial.url, "ok": not failed, "steps": [result._asdict() for result in results]}
    show(arguments, facts, "", f"The smoke test of {trial.url} {verdict}.")
    return 1 if failed else 0


def _attempt(name: str, work: Callable[[], object], look_at: str) -> Result:
    def ended(outcome: Literal["ok", "left out", "failed"], *notes: str) -> Result:
        return Result(name, outcome, round((time.monotonic() - started) * 1000), *notes)

    started = time.monotonic()
    try:
        work()
    except LeftOut as why:
        return ended("left out", str(why))
    except Exception as failure:  # noqa: BLE001 - whatever a broken stage does, the rest must still be removed
        return ended("failed", _explained(failure), look_at)
    return ended("ok")


def _explained(failure: BaseException) -> str:
    own = f"The response has no {failure} field." if isinstance(failure, KeyError) else str(failure)
    return f"{own} {_explained(failure.__cause__)}".strip() if failure.__cause__ else own


@contextmanager
def _on_interrupt(handler: Any) -> Iterator[None]:
    before = {ending: signal.signal(ending, handler) for ending in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for ending, earlier in before.items():
            signal.signal(ending, earlier)
