"""The data folder: who has it, which format it is in, and how the operator's tool finds the stack that runs on it."""

import fcntl
import json
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from ..terminal import Failure
from . import files

FORMAT = 1

_MANIFEST, _LOCK, _RUNNING, _DATA_SECRET = "tenantry.json", "serve.lock", "running.json", "data-secret"


@dataclass(frozen=True)
class DataFolder:
    path: Path
    session_secret: str
    data_secret: str
    is_new: bool

    def announce(self, environment: Mapping[str, str]) -> None:
        files.replace(self.path / _RUNNING, [json.dumps(environment, indent=1).encode()])


@contextmanager
def occupied(path: Path) -> Iterator[DataFolder]:
    """Keeps other servers out. The kernel lifts the lock, so a crash leaves none behind."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = files.open_for_append(path / _LOCK)
    except OSError as error:
        raise Failure(f"{path} cannot be the data folder: {error.strerror}. Choose another with --data.") from None
    with lock:
        # `environment_of` holds the lock for an instant, and must not be taken for a server.
        if not _try_lock(lock, fcntl.LOCK_EX, tries=5):
            raise Failure(f"The data folder {path} is in use by another `tenantry serve`. Choose another with --data.")
        (path / _RUNNING).unlink(missing_ok=True)
        try:
            yield _open(path)
        finally:
            (path / _RUNNING).unlink(missing_ok=True)


def environment_of(path: Path) -> dict[str, str]:
    """The variables that the functions of the running stack have."""
    try:
        with (path / _LOCK).open("rb") as lock:
            if not _try_lock(lock, fcntl.LOCK_SH, tries=1):
                return dict(json.loads((path / _RUNNING).read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        pass
    raise Failure(f"No local server is running on {path}. Start one with `tenantry serve --data {path}`.")


def _open(path: Path) -> DataFolder:
    manifest = path / _MANIFEST
    is_new = not manifest.exists()
    if is_new:
        if {each.name for each in path.iterdir()} == {_LOCK}:
            (path / ".gitignore").write_text("*\n")  # it holds a secret, and often lies inside a repository
        files.replace(manifest, [json.dumps({"format": FORMAT, "session_secret": secrets.token_hex(32)}).encode()])
    try:
        content: dict[str, Any] = json.loads(manifest.read_bytes())
        if content["format"] > FORMAT:
            raise Failure(
                f"{path} was written by a newer version of Tenantry, in format {content['format']}. "
                "Upgrade Tenantry to open it."
            )
        return DataFolder(path, content["session_secret"], _data_secret_in(path), is_new)
    except (ValueError, KeyError, TypeError):
        raise Failure(
            f"{manifest} is corrupt. Delete it and start again. Your data is kept, but everyone must sign in again."
        ) from None


def _data_secret_in(path: Path) -> str:
    """A file apart, since the manifest may be deleted and this may not."""
    if not (path / _DATA_SECRET).exists():
        files.replace(path / _DATA_SECRET, [secrets.token_hex(32).encode()])
    return (path / _DATA_SECRET).read_text().strip()


def _try_lock(file: BinaryIO, mode: int, *, tries: int) -> bool:
    for attempt in range(tries):
        time.sleep(0.05 * attempt)
        try:
            fcntl.flock(file, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        return True
    return False
