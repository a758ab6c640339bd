"""Lets the builds of `sam build --parallel` take turns at what they share. As a command, it runs one in its turn."""

import fcntl
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LOCK = Path(__file__).parent.parent / "build/turn.lock"


@contextmanager
def my_turn() -> Iterator[None]:
    _LOCK.parent.mkdir(exist_ok=True)
    with _LOCK.open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


if __name__ == "__main__":
    with my_turn():
        sys.exit(subprocess.call(sys.argv[1:]))
