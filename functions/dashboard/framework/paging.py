"""A list's row numbers, and its links to the pages before and after.

A cursor only leads forward. So an address also carries its first row's number, and a trail of the pages before it.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from .. import addresses

_LONGEST_TRAIL = 20  # from further back, the link leads to the first page
_STOP = re.compile(r"([0-9]{1,7})~([\w-]{0,64})", re.ASCII)


@dataclass(frozen=True)
class Pager:
    first: int
    last: int
    total: int | None
    previous: str | None
    next: str | None


def pager(
    here: str, asked: Callable[[str], str], shown: int, next_cursor: str | None, total: int | None, name: str
) -> Pager:
    """`name` is the cursor's parameter. A page with two lists has two."""
    cursor = asked(name)
    row = asked(f"{name}_row")
    first = int(row) if cursor and re.fullmatch("[0-9]{1,7}", row) else 1
    trail: list[tuple[str, str]] = _STOP.findall(asked(f"{name}_trail")) if cursor else []

    def address_of(stops: list[tuple[str, str]]) -> str:
        *before, (row, at) = stops or [("1", "")]
        spelt = ".".join("~".join(stop) for stop in before[-_LONGEST_TRAIL:] if stop[1])
        return addresses.with_query(here, **{name: at, f"{name}_row": at and row, f"{name}_trail": spelt})

    last = first + shown - 1
    return Pager(
        first,
        last,
        total=total if next_cursor else last,
        previous=address_of(trail) if cursor else None,
        next=next_cursor and address_of([*trail, (str(first), cursor), (str(last + 1), next_cursor)]),
    )


def first_page_of(address: str) -> str:
    names = (f"{name}{part}" for name in ("cursor", "invites") for part in ("", "_row", "_trail"))
    return addresses.with_query(address, **dict.fromkeys(names))
