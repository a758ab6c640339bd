"""A command's result, as words for a person or as JSON for a program."""

import json
from argparse import Namespace
from collections.abc import Iterable, Sequence

from ..terminal import say


def show(arguments: Namespace, facts: object, *lines: str) -> None:
    say(json.dumps(facts) if arguments.json else "\n".join(lines))


def table(heading: Sequence[str], rows: Iterable[Sequence[object]], when_empty: str) -> list[str]:
    cells = [heading, *(["-" if cell in (None, "") else " ".join(str(cell).split()) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return lines if len(lines) > 1 else [when_empty]
