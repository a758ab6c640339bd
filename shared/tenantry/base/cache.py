"""What one instance remembers between requests."""

import math
import time
from collections import OrderedDict
from collections.abc import Callable
from threading import RLock
from typing import Generic, TypeVar

from tenantry.base import instance

K = TypeVar("K")
V = TypeVar("V")


class LocalCache(Generic[K, V]):
    """A map that keeps only the entries written last, each for a limited time. Every instance has its own entries."""

    def __init__(self, capacity: int, seconds: float = math.inf) -> None:
        self._capacity = capacity
        self._seconds = seconds

    def get(self, key: K) -> V | None:
        entry = self._entries()[0].get(key)
        return entry[1] if entry and 0 <= time.time() - entry[0] < self._seconds else None

    def put(self, key: K, value: V) -> None:
        entries, lock = self._entries()
        with lock:
            entries[key] = time.time(), value
            entries.move_to_end(key)
            if len(entries) > self._capacity:
                entries.popitem(last=False)

    def get_or_make(self, key: K, make: Callable[[], V]) -> V:
        """Threads that ask together get the same value. Asking counts as writing it."""
        with self._entries()[1]:
            value = self.get(key) or make()
            self.put(key, value)
            return value

    def clear(self) -> None:
        instance.current().forget(self)

    def _entries(self) -> tuple[OrderedDict[K, tuple[float, V]], RLock]:
        return instance.current().own(self, lambda: (OrderedDict(), RLock()))
