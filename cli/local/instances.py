"""Function instances as Lambda has them: each is a process that takes one event at a time."""

import json
import socket
import time
from collections.abc import Mapping
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from tenantry.base.aws import timeouts

from ..stack import Stack
from .children import Child

_SECONDS_TO_SHUT_DOWN = 1


class InvocationFailed(Exception):
    """The function raised, crashed or ran out of time."""


class Instances:
    """Each can run every function. They take turns, so that a few requests already meet more than one."""

    def __init__(self, stack: Stack, count: int) -> None:
        self._stack = stack
        self._stopped = False
        self._all = [_Instance(stack.functions) for _ in range(count)]
        self._free: SimpleQueue[int] = SimpleQueue()
        for place in range(count):
            self._free.put(place)

    def invoke(self, function: str, event: Mapping[str, Any]) -> Any:
        place = self._free.get()
        try:
            if not self._all[place].is_alive and not self._stopped:
                self._all[place].stop()
                self._all[place] = _Instance(self._stack.functions)
            return self._all[place].invoke(function, event, self._stack.timeouts[function] * timeouts.FACTOR)
        finally:
            self._free.put(place)

    def stop(self) -> None:
        self._stopped = True
        for instance in self._all:
            instance.warn_of_shutdown()
        deadline = time.monotonic() + _SECONDS_TO_SHUT_DOWN * timeouts.FACTOR
        for instance in self._all:
            instance.stop(max(0, deadline - time.monotonic()))


class _Instance:
    def __init__(self, handlers: Mapping[str, str]) -> None:
        self._socket, theirs = socket.socketpair()
        self._answers = self._socket.makefile("rb")
        with theirs:
            self._child = Child("instance_process", theirs.fileno(), {"handlers": handlers})

    @property
    def is_alive(self) -> bool:
        return self._child.is_alive

    def invoke(self, function: str, event: Mapping[str, Any], seconds: float) -> Any:
        try:
            self._socket.settimeout(seconds)
            self._socket.sendall(json.dumps([function, event, seconds]).encode() + b"\n")
            answer = json.loads(self._answers.readline())
        except (OSError, ValueError) as error:
            self._child.stop()  # or its late answer would go to the next caller
            raise InvocationFailed(f"{function} crashed or timed out") from error
        if "error" in answer:
            raise InvocationFailed(f"{function} raised {answer['error']}")
        return answer["result"]

    def warn_of_shutdown(self) -> None:
        """It then writes its counts, and ends."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)

    def stop(self, grace_seconds: float = 0) -> None:
        self._child.stop(grace_seconds)
        self._answers.close()
        self._socket.close()
