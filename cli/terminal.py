"""What the command says to the person at the terminal."""

import re
import sys
from contextlib import suppress

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class Failure(Exception):
    """Ends the command. The message is one line that says what is wrong and what to do."""


def say(text: str) -> None:
    # A server outlives whoever was reading its output.
    with suppress(OSError):
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(_printable(text).encode(encoding, "backslashreplace").decode(encoding) + "\n")
        sys.stdout.flush()


def warn(text: str) -> None:
    with suppress(OSError):
        sys.stderr.write(f"tenantry: {_printable(text)}\n")
        sys.stderr.flush()


def _printable(text: str) -> str:
    """Paths, names and mails are typed by others, who must not get to steer the terminal."""
    return _CONTROL_CHARACTERS.sub("", text)
