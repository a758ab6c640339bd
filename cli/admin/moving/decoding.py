"""The text of a file to import. It is read more than once, as a late line can show how the first must be read."""

import io
import json
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from ...terminal import Failure, warn
from ..text_files import UNDECODED

Lines = Callable[[], Iterator[str]]
"""Starts again from the first line."""

# Bytes that Windows-1252 does not have, or more accents and symbols in a row than its languages do.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}")


@contextmanager
def opened(path: Path, encoding: str | None) -> Iterator[Lines]:
    """A byte order mark decides the encoding. Bytes that do not decode are kept, for `UNDECODED` to find."""
    with _rewindable(path) as file:
        marked = json.detect_encoding(file.read(4))
        chosen = marked if marked != "utf-8" else encoding or _utf_8_or_western(path, file)
        text = io.TextIOWrapper(file, chosen, errors="surrogateescape")

        def lines() -> Iterator[str]:
            text.seek(0)
            try:
                while line := text.readline():
                    yield line.lstrip("\ufeff")  # files that were joined have a mark at each joint
            except UnicodeError:
                raise Failure(f"{path} is not valid {chosen.upper()}. Save it as UTF-8, and try again.") from None

        yield lines


@contextmanager
def _rewindable(path: Path) -> Iterator[BinaryIO]:
    with ExitStack() as files:
        try:
            file: BinaryIO = files.enter_context(path.open("rb"))
            if not file.seekable():
                pipe, file = file, files.enter_context(TemporaryFile())
                shutil.copyfileobj(pipe, file)
                file.seek(0)
        except OSError as error:
            raise Failure(f"{path} cannot be read: {error.strerror}.") from None
        yield file


def _utf_8_or_western(path: Path, file: BinaryIO) -> str:
    first_accented = first_not_western = None
    file.seek(0)
    for number, line in enumerate((line for chunk in file for line in chunk.splitlines()), 1):
        if line.isascii():
            continue
        if not UNDECODED.search(line.decode(errors="surrogateescape")):
            return "utf-8"  # other encodings are hardly ever valid UTF-8 by chance
        first_accented = first_accented or (number, line)
        first_not_western = first_not_western or (number if _NOT_WESTERN.search(line) else None)
    if first_not_western:
        raise Failure(
            f"Line {first_not_western} of {path} is neither UTF-8 nor Windows-1252. "
            "Set the file's encoding, such as --encoding cp1251, or save it as UTF-8. "
            "If the line has a binary column, export that column as hex."
        )
    if first_accented is None:
        return "utf-8"
    number, line = first_accented
    word = next(word for word in re.split(rb'[\s,;|"]', line) if not word.isascii())[:40].decode("cp1252")
    warn(
        f"{path} is not UTF-8, so it is read as Windows-1252. Line {number} then contains '{word}'. "
        "If that looks wrong, set the encoding with --encoding."
    )
    return "cp1252"
