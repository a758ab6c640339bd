"""The rows of a file to import: JSON Lines, or the CSV that a spreadsheet or a database saves. One at a time."""

import re
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Generic

from tenantry.base.errors import Refusal, invalid
from tenantry.base.validation import strict_json

from ...terminal import Failure
from ..text_files import UNDECODED
from .cells import Columns, M, shown
from .decoding import Lines, opened
from .quoting import Layout, Quoting, Record, unescaped

_SEPARATORS = ",;\t|"
_MOST_LINES_ABOVE_HEADING = 10
_NULL = ("NULL", "null", "\\N")
# Empty rows, the rules of a drawn table, and psql's footer and end mark.
_NOT_A_ROW = re.compile(r'[\s,;|"+-]*|\(\d+ rows?\)\s*|\\\.\s*')


@dataclass(frozen=True)
class Row(Generic[M]):
    line: int
    content: M | Refusal


def rows_of(arguments: Namespace, model: type[M]) -> Iterator[Row[M]]:
    """What is wrong with one row is its content. What is wrong with the file is raised."""
    path, columns = arguments.file, Columns(model, arguments.timezone)
    with opened(path, arguments.encoding) as lines:
        top = list(islice(lines(), _MOST_LINES_ABOVE_HEADING + 1))
        for number, line in enumerate(top, 1):
            if line.lstrip().startswith("{"):
                yield from _json_rows(lines, number, columns, arguments.quoting)
                return
            if line.lstrip().startswith("["):
                raise Failure(
                    f"{path} is a JSON array. Convert it to one object per line, for example with `jq -c '.[]'`."
                )
            for separator in _SEPARATORS:
                if len(set(heading := _names_in(line.split(separator))) & set(columns.names)) > 1:
                    _check_heading(path, heading, columns)
                    layout = Layout(separator, len(heading), line.lstrip().startswith('"'))
                    yield from _csv_rows(lines, number, layout, heading, columns, arguments.quoting)
                    return
    if not top and path.suffix == ".jsonl":
        return  # an export with no rows of this kind
    example = ",".join(columns.required or columns.names[:2])
    start = f" Line 1 starts with {shown(top[0].strip(), 20)}." if top else " It is empty."
    raise Failure(
        f"{path} is neither JSON Lines nor CSV with a header row.{start} Add a first line that lists the column "
        f"names in order, such as {example}. Use the same separator as the other lines."
    )


def _row(line: int, read: Callable[[], M]) -> Row[M]:
    try:
        return Row(line, read())
    except Refusal as refusal:
        return Row(line, refusal)


def _json_rows(lines: Lines, first: int, columns: Columns[M], quoting: Quoting | None) -> Iterator[Row[M]]:
    for number, line in islice(enumerate(lines(), 1), first - 1, None):
        if not _NOT_A_ROW.fullmatch(line):
            yield _row(number, partial(_read_object, unescaped(line) if quoting == "backslash" else line, columns))


def _read_object(line: str, columns: Columns[M]) -> M:
    if UNDECODED.search(line):
        raise invalid("row", "is not valid in the file's encoding. Correct it, or set the encoding with --encoding.")
    try:
        cells = strict_json.loads(line)
    except strict_json.BadJson as error:
        fix = (
            "If psql or mysql wrote it, add --quoting backslash." if '\\\\"' in line else "Put one object on each line."
        )
        raise invalid("row", f"{error}. {fix}") from None
    if not isinstance(cells, dict):
        raise invalid("row", "is not a JSON object. Put one object on each line.")
    return columns.read(cells)


def _names_in(cells: Sequence[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", name.strip().strip('"').strip().lower()) for name in cells]


def _check_heading(path: Path, heading: Sequence[str], columns: Columns[M]) -> None:
    """A misspelt column is not passed over: it might be the one that restricts a key."""
    for name in filter(None, heading):
        if name not in columns.names:
            known = ", ".join(sorted(columns.names))
            raise Failure(f"{path} has an unknown column {shown(name)}. Remove it, or rename it to one of: {known}.")
        if heading.count(name) > 1:
            raise Failure(f"{path} has two columns named {name!r}. Remove one.")
    if missing := [name for name in columns.required if name not in heading]:
        raise Failure(f"{path} is missing the required column {missing[0]!r}. Add it.")


def _csv_rows(
    lines: Lines, above: int, layout: Layout, heading: list[str], columns: Columns[M], quoting: Quoting | None
) -> Iterator[Row[M]]:
    quotings = [quoting] if quoting else layout.quotings_of(islice(lines(), above, None))
    for record in layout.records(islice(enumerate(lines(), 1), above, None), quotings):
        if not _NOT_A_ROW.fullmatch(record.text) and _names_in(record.text.split(layout.separator)) != heading:
            yield _row(record.line, partial(_read_record, record, layout, heading, columns))


def _read_record(record: Record, layout: Layout, heading: Sequence[str], columns: Columns[M]) -> M:
    if not record.readings:
        pieces = zip(heading, record.text.strip().split(layout.separator), strict=False)
        name, cell = next(((name, cell) for name, cell in pieces if re.match(r' *"(?![^"]*"$)', cell)), ("row", ""))
        problem = "has a stray quote. Wrap the cell in quotes and double the quotes inside it, or add --quoting none"
        raise columns.refusal(name, cell, problem)
    cells = _only_reading(record, heading, columns)
    if missing := next(filter(None, heading[len(cells) :]), None):
        raise invalid(
            "row",
            f"has no cell for {missing}. Check that the row is not truncated, and add empty cells for missing values.",
        )
    filled = [(name, cell) for name, cell in zip_longest(heading, cells, fillvalue="") if _text_of(cell)]
    if not all(name for name, _ in filled):
        raise invalid(
            "row", "has more cells than the header row. Put quotes around any cell that contains the separator."
        )
    return columns.read(dict(filled))


def _only_reading(record: Record, heading: Sequence[str], columns: Columns[M]) -> list[str]:
    (likeliest, cells), *others = record.readings.items()
    for quoting, other_cells in others:
        for name, cell, other in zip(heading, map(_text_of, cells), map(_text_of, other_cells), strict=False):
            if cell != other:
                if quoting == "backslash":
                    fix = (
                        f"--quoting backslash if psql's text format or mysql wrote the file, else --quoting {likeliest}"
                    )
                    raise columns.refusal(name, cell, f"has a backslash that may be an escape. Add {fix}")
                fix = "--quoting csv to drop them, or --quoting none to keep them"
                raise columns.refusal(name, other, f"has quotes that may be part of the value. Add {fix}")
    return cells


def _text_of(cell: str) -> str:
    return "" if cell.strip() in _NULL else cell.strip()
