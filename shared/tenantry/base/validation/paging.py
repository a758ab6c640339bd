"""Pages of a list, and the cursors between them."""

import base64
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, Field

from tenantry.base.errors import invalid
from tenantry.base.validation.inputs import Omittable, QueryInput

T = TypeVar("T")

LARGEST_PAGE = 100
MOST_SEARCHED = 20_000  # for one page, which may then be short: a log has no bound, and a request has 30 seconds


class Paging(QueryInput):
    limit: Annotated[
        int,
        Field(ge=1, description=f"The page size. Values above {LARGEST_PAGE} are treated as {LARGEST_PAGE}."),
        AfterValidator(lambda limit: min(limit, LARGEST_PAGE)),
    ] = 50
    cursor: Annotated[Omittable[str], Field(description="The `next_cursor` from the previous page.")] = None


@dataclass(frozen=True)
class Page(Generic[T]):
    items: list[T]
    next_cursor: str | None


def paginate(
    list_name: str,
    paging: Paging,
    rows_after: Callable[[str | None], Iterable[T]],
    id_of: Callable[[T], str],
    matches: Callable[[T], bool] | None = None,
    most_searched: int | None = None,
) -> Page[T]:
    """A cursor holds the last id that was passed, so rows that come and go between pages shift nothing."""
    after = _read_cursor(list_name, paging.cursor) if paging.cursor else None
    items: list[T] = []
    for searched, row in enumerate(rows_after(after), 1):
        if matches is None or matches(row):
            if len(items) == paging.limit:
                return Page(items, _write_cursor(list_name, id_of(items[-1])))
            items.append(row)
        if searched == (most_searched or MOST_SEARCHED):
            return Page(items, _write_cursor(list_name, id_of(row)))
    return Page(items, None)


def _write_cursor(list_name: str, last_id: str) -> str:
    # The checksum tells a cursor of another list, or a mangled one, from a place in this one.
    checksum = zlib.crc32(f"{list_name} {last_id}".encode()).to_bytes(4)
    return base64.urlsafe_b64encode(checksum + last_id.encode()).decode().rstrip("=")


def _read_cursor(list_name: str, cursor: str) -> str:
    try:
        last_id = base64.urlsafe_b64decode(cursor[:64] + "==")[4:].decode("ascii")
    except ValueError:
        last_id = ""
    if not last_id or _write_cursor(list_name, last_id) != cursor:
        raise invalid(
            "cursor",
            "is not valid for this list. Pass next_cursor unchanged, or omit the cursor to start from the first page.",
        )
    return last_id
