"""The arguments that every import command takes."""

import argparse
import io
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo


def describe_import(command: argparse.ArgumentParser) -> None:
    takes = command.add_argument
    takes("file", type=Path, metavar="FILE", help="a CSV file with a header row, or a JSON Lines file")
    takes("--dry-run", action="store_true", help="validate the file against the stage without writing anything")
    takes(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="the file's encoding, such as cp1251 (default: UTF-8, falling back to Windows-1252)",
    )
    takes(
        "--timezone",
        type=_zone,
        metavar="ZONE",
        help="the time zone of times that have no UTC offset, such as UTC or Europe/Berlin",
    )
    takes(
        "--quoting", choices=("csv", "backslash", "none"), help="how cells are quoted (default: detected from the file)"
    )
    takes(
        "--workers",
        type=int,
        choices=range(1, 65),
        default=16,
        metavar="N",
        help="how many rows to import in parallel, from 1 to 64 (default: 16)",
    )


def _encoding(name: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), name)
    except LookupError:
        raise argparse.ArgumentTypeError("must be a text encoding, such as utf-8, cp1251 or shift_jis") from None
    return name


def _zone(name: str) -> tzinfo:
    with suppress(ValueError):
        return datetime.strptime("Z" if name.upper() == "UTC" else name, "%z").tzinfo or UTC
    with suppress(ValueError, KeyError, OSError):
        return ZoneInfo(name)
    raise argparse.ArgumentTypeError("must be a time zone, such as UTC, Europe/Berlin or +02:00")
