import os
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from typing import Any, Self, Unpack

from tenantry.base import telemetry
from tenantry.base.instance import Instance
from tenantry.sdk.question import Demands, Headers, Question, read_question
from tenantry.sdk.verdicts import Caller, Refused

_MOST_THREADS = 32


class Tenantry:
    """Verifies the callers of your API. Create one and reuse it: it is safe across threads, tasks and forks."""

    def __init__(self, url: str, *, people: bool = False, timeout: float = 10) -> None:
        """Verifies over HTTP, by calling the Tenantry API at `url`.

        Set `people` to accept signed-in users as well as API keys. `timeout` is in seconds.
        """
        from tenantry.sdk.over_http import OverHttp  # each mode loads only what it needs

        self._use(OverHttp(url, people, timeout))

    @classmethod
    def in_process(
        cls, stage: str | None = None, *, data: str | os.PathLike[str] | None = None, session: Any = None
    ) -> Self:
        """Verifies by reading the table directly, with no call to the API. Accepts API keys only.

        Pass `stage` for a deployed stage, or `data` for the data folder of a running `tenantry serve`.
        `session` is a boto3 Session for the stage's account and region. The default is your usual AWS configuration.
        """
        from tenantry.sdk.in_process import InProcess
        from tenantry.sdk.stages import DeployedStage, LocalStage

        made = cls.__new__(cls)
        if stage and data is None:
            made._use(InProcess(DeployedStage(stage, session)))
        elif data and stage is None:
            made._use(InProcess(LocalStage(data)))
        else:
            raise TypeError("Pass exactly one of stage (such as 'prod') or data (such as '.tenantry').")
        return made

    def verify(self, headers: Headers, **demands: Unpack[Demands]) -> Caller:
        """Checks the credential in a request's headers, and returns the `Caller`.

        Keyword arguments add checks, such as `permission="jobs:write"`. Raises `Refused` if any check fails.
        """
        return self._decide(read_question(headers, demands))

    async def averify(self, headers: Headers, **demands: Unpack[Demands]) -> Caller:
        """The async version of `verify`. It does not block the event loop."""
        from asyncio import get_running_loop
        from concurrent.futures import ThreadPoolExecutor

        question = read_question(headers, demands)
        # Not the loop's own few threads: in an outage these would fill them, and hold up the rest of the backend.
        threads = self._instance.own(ThreadPoolExecutor, partial(ThreadPoolExecutor, _MOST_THREADS, "tenantry"))
        return await get_running_loop().run_in_executor(threads, copy_context().run, self._decide, question)

    def close(self) -> None:
        """Flushes the usage counts that are still in memory. It also runs at exit. Over HTTP, it does nothing."""
        if close := getattr(self._ask, "close", None):
            close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Tenantry {self._ask}>"

    def _use(self, ask: Callable[[Question], Caller]) -> None:
        self._ask = ask
        self._instance = Instance({})  # holds what this object keeps, and drops it in a forked child

    def _decide(self, question: Question) -> Caller:
        try:
            with self._instance.active():
                return self._ask(question)
        except Refused:
            raise
        except Exception as failure:
            telemetry.warn(f"A caller could not be verified {self._ask}: {_root_cause(failure)}", failure)
            raise Refused(
                503, "unavailable", "We could not check your credentials. Try again in a moment.", 1
            ) from failure


def _root_cause(failure: BaseException) -> str:
    return _root_cause(failure.__cause__) if failure.__cause__ else f"{type(failure).__name__}: {failure}"
