"""Which of several path patterns a request means."""

import re
from collections.abc import Iterable
from typing import Generic, TypeVar

T = TypeVar("T")


class PathTable(Generic[T]):
    """Patterns such as `/v1/projects/{project_id}`. As at the gateway, a literal segment beats a variable."""

    def __init__(self, entries: Iterable[tuple[str, str, T]]) -> None:
        by_pattern: dict[str, dict[str, T]] = {}
        for method, pattern, target in entries:
            by_pattern.setdefault(pattern, {})[method] = target
        self._rows = [
            (re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^/]+)", re.escape(pattern))), by_pattern[pattern])
            for pattern in sorted(by_pattern, key=lambda each: [part.startswith("{") for part in each.split("/")])
        ]

    def match(self, path: str) -> tuple[dict[str, T], dict[str, str]]:
        """The path's targets by method, none if it is unknown, and the values of its variables."""
        for pattern, targets in self._rows:
            if found := pattern.fullmatch(path):
                return targets, found.groupdict()
        return {}, {}
