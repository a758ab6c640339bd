"""One client of one stage: its configuration, its connections and all that it remembers between requests.

A Lambda process is one instance, configured by its environment. Each `Tenantry.in_process` object is another, so two of
them in one process share nothing.
"""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar
from weakref import WeakSet

T = TypeVar("T")

_all: "WeakSet[Instance]" = WeakSet()


class Instance:
    def __init__(self, environ: Mapping[str, str] = os.environ, boto3_session: Any = None) -> None:
        self.environ = environ
        self.boto3_session = boto3_session  # where credentials come from, if not from `environ`
        self._state: dict[Hashable, Any] = {}
        _all.add(self)

    def own(self, name: Hashable, make: Callable[[], T]) -> T:
        """This instance's one value of that name, made on first use."""
        value: T | None = self._state.get(name)
        return self._state.setdefault(name, make()) if value is None else value

    def forget(self, name: Hashable) -> None:
        self._state.pop(name, None)

    def forget_all(self) -> None:
        self._state = {}

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current = ContextVar("instance", default=Instance())  # noqa: B039 - shared on purpose: it is the process's own
current = _current.get


def _after_fork() -> None:
    """A child that kept its parent's leases would spend them twice, and one that kept its sockets would mix answers."""
    for instance in _all:
        instance.forget_all()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
