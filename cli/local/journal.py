"""The table on disk. Each line is one write: a JSON list of what it left of each item that it touched.

Lines hold results and not requests, so a replay evaluates no condition and adds to no counter.
"""

import fcntl
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..terminal import Failure
from . import files

Image = dict[str, Any]
"""An item or a key, in DynamoDB's JSON."""

Outcome = dict[str, Image]
"""`{"put": item}` or `{"delete": key}`."""

SLACK_BYTES = 256 * 1024


class Journal:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "journal.jsonl"
        # The engine of a server that was just killed may still be finishing a write.
        self._lock = files.open_for_append(folder / "journal.lock")
        fcntl.flock(self._lock, fcntl.LOCK_EX)
        self._file = files.open_for_append(self._path)
        self._compacted_size = 0

    def read(self) -> Iterator[Outcome]:
        with self._path.open("rb") as file:
            for number, line in enumerate(file, 1):
                try:
                    outcomes = json.loads(line)
                except ValueError:
                    if file.read(1):
                        raise Failure(f"Line {number} of {self._path} is corrupt. Fix or delete that line.") from None
                    return  # a crash tore the last line, so its write was never acknowledged
                yield from outcomes

    def append(self, outcomes: list[Outcome]) -> None:
        self._file.write(_line(outcomes))
        files.sync(self._file)

    @property
    def is_bloated(self) -> bool:
        """Waiting until it has doubled keeps the cost of compaction constant for each write."""
        return self._file.tell() > 2 * self._compacted_size + SLACK_BYTES

    def compact(self, items: Iterable[Image]) -> None:
        files.replace(self._path, (_line([{"put": item}]) for item in items))
        self._file.close()
        self._file = files.open_for_append(self._path)
        self._compacted_size = self._file.tell()


def _line(outcomes: list[Outcome]) -> bytes:
    return json.dumps(outcomes, separators=(",", ":")).encode() + b"\n"
