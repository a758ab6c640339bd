"""Where verifying in process learns the variables that a stage's functions have."""

import json
import os
import random
import time
from pathlib import Path
from threading import Lock
from typing import Any, Protocol

from tenantry.base import telemetry
from tenantry.base.aws.transport import calls
from tenantry.base.aws.transport.endpoints import SSM
from tenantry.base.aws.transport.failures import CallFailed
from tenantry.base.clock import MINUTE
from tenantry.base.instance import Instance
from tenantry.sdk.verdicts import NoVerdict
from tenantry.table import backoff

Variables = frozenset[tuple[str, str]]

_READ_AGAIN_SECONDS = 2 * MINUTE
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 4.0  # in seconds, after the first read has failed
_UNREADABLE = (CallFailed, KeyError, TypeError, ValueError)


class Stage(Protocol):
    session: Any

    def variables(self) -> Variables: ...


class DeployedStage:
    """Its parameter is read again now and then, so that a restored table or a new rate takes hold."""

    def __init__(self, name: str, session: Any) -> None:
        self.session = session
        self._name = name
        self._parameter = f"/tenantry-{name}/in-process"
        # The rest of the environment is the team's, and may well have a STAGE or a TABLE_NAME of its own.
        self._aws = {name: value for name, value in os.environ.items() if name.startswith("AWS_")}
        self._reader = Instance(self._aws, session)
        self._known: Variables | None = None
        self._read_at = 0.0
        self._failure = ""
        self._pause = 0.0
        self._next_pause = 0.0

    def __str__(self) -> str:
        return f"the stage {self._name}"

    def variables(self) -> Variables:
        if self._known is None:
            with self._reader.own(Lock, Lock):  # a forked child gets a new one
                return self._known or self._read_first()
        if not 0 <= time.time() - self._read_at < _READ_AGAIN_SECONDS:
            self._read_at = time.time()  # first, so that other threads go on with what is known
            try:
                self._known = self._read()
            except _UNREADABLE as failure:
                telemetry.warn(f"{self._explain(failure)} The SDK keeps using the last settings that it read.", failure)
        return self._known

    def _read_first(self) -> Variables:
        """After a failure, callers get that failure for a while, so that a busy backend does not keep SSM throttled."""
        if 0 <= time.time() - self._read_at < self._pause:
            raise NoVerdict(self._failure)
        is_transient = False
        for _ in backoff.attempts(most=3, seconds=1):
            try:
                self._read_at, self._known = time.time(), self._read()
            except _UNREADABLE as failure:
                self._failure = self._explain(failure)
                if not (is_transient := isinstance(failure, CallFailed) and failure.is_transient):
                    break
            else:
                return self._known
        # A mistake in the set-up gets one more try at once: someone may be fixing it.
        pause = self._next_pause or (_FIRST_PAUSE if is_transient else 0)
        self._read_at, self._pause = time.time(), random.uniform(pause / 2, pause)
        self._next_pause = min(2 * pause, _LONGEST_PAUSE) or _FIRST_PAUSE
        raise NoVerdict(self._failure)

    def _read(self) -> Variables:
        with self._reader.active():
            answer = calls.read(SSM, "GetParameter", {"Name": self._parameter}, retries=0)
        return frozenset((self._aws | json.loads(answer["Parameter"]["Value"])).items())

    def _explain(self, failure: Exception) -> str:
        advice = (
            "Check the stage name and your AWS region, and that the InProcessPolicyArn policy is attached to your role."
        )
        return f"Could not read the SSM parameter {self._parameter} ({failure}). {advice}"


class LocalStage:
    """Its file is read for each request, since the engine has another port after a restart."""

    session = None  # the file holds dummy credentials, so nothing can reach a real account

    def __init__(self, data: str | os.PathLike[str]) -> None:
        self._data = Path(data).absolute()

    def __str__(self) -> str:
        return f"the data folder {self._data}"

    def variables(self) -> Variables:
        try:
            running = json.loads((self._data / "running.json").read_bytes())
        except FileNotFoundError:
            raise NoVerdict(
                f"No local server is running. Start one with `tenantry serve --data {self._data}`."
            ) from None
        return frozenset((running | {"no_proxy": "*"}).items())
