"""From what a file has in a column to what the row's model takes. The field's type says how the column is read."""

import json
import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial
from typing import Any, Generic, TypeVar

from tenantry.base.errors import Refusal, invalid
from tenantry.base.validation import strict_json
from tenantry.base.validation.inputs import Input, parse

from ..text_files import UNDECODED

M = TypeVar("M", bound=Input)

_YES, _NO = ("true", "t", "yes", "y", "1", "1.0"), ("false", "f", "no", "n", "0", "0.0")
_NO_TIME = re.compile("INFINITY|0000-00-00( 00:00:00[.0]*)?")  # PostgreSQL's and MySQL's
_LONGEST_CELL = 128 * 1024
_LONGEST_SHOWN = 60


class Columns(Generic[M]):
    def __init__(self, model: type[M], zone: tzinfo | None) -> None:
        self._model = model
        schemas = model.model_json_schema()["properties"]
        self._readers = {name: _reader_for(schema, zone) for name, schema in schemas.items()}
        self.names = list(model.model_fields)
        self.required = [name for name, field in model.model_fields.items() if field.is_required()]

    def read(self, cells: Mapping[str, object]) -> M:
        """A null or blank cell leaves its field out."""
        values = {name: self._value_of(name, cell) for name, cell in cells.items()}
        return parse(
            self._model, {name: each for name, each in values.items() if each is not None or name not in self.names}
        )

    def refusal(self, name: str, cell: str, problem: str) -> Refusal:
        """Quotes the cell, unless the model keeps the field out of its repr, as it does with a secret."""
        field = self._model.model_fields.get(name)
        return invalid(name, f"{shown(cell)} {problem}." if field and field.repr else f"{problem}.")

    def _value_of(self, name: str, cell: object) -> object:
        if name not in self._readers or not isinstance(cell, str | int | float):
            return cell
        text = cell.strip() if isinstance(cell, str) else json.dumps(cell)
        try:
            if len(text) > _LONGEST_CELL:
                raise ValueError(f"is too long, at {len(text):,} characters. Shorten it")
            if UNDECODED.search(text):
                raise ValueError("is not valid in the file's encoding. Correct it, or set the encoding with --encoding")
            return self._readers[name](text) if text else None
        except ValueError as error:
            raise self.refusal(name, text, str(error)) from None


def shown(text: str, longest: int = _LONGEST_SHOWN) -> str:
    start = UNDECODED.sub("\ufffd", re.sub(r"\s", " ", text[:longest]))
    return f"'{start}...'" if len(text) > longest else f"'{start}'"


def _reader_for(schema: Mapping[str, Any], zone: tzinfo | None) -> Callable[[str], object]:
    match schema.get("anyOf", [schema])[0]:
        case {"enum": choices}:
            return partial(_choice, choices)
        case {"format": "date-time"}:
            return partial(_time, zone)
        case {"type": "string"}:
            return str
        case {"type": "boolean"}:
            return _truth
        case {"type": "integer"}:
            return _whole_number
        case {"type": "array", "items": {"type": "string"}}:
            return _words
    return strict_json.loads


def _choice(choices: list[str], text: str) -> str:
    for choice in choices:
        if text.lower().replace("-", "") == choice.lower().replace("-", ""):
            return choice
    raise ValueError(f"must be one of: {', '.join(choices)}")


def _truth(text: str) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise ValueError("must be true or false")
    return text.lower() in _YES


def _whole_number(text: str) -> int:
    if not (digits := re.fullmatch(r"([0-9]{1,18})(\.0{1,2})?", text)):  # 1.000 is a thousand in some countries
        raise ValueError("must be a whole number, with no separators")
    return int(digits[1])


def _words(text: str) -> object:
    """JSON, PostgreSQL's `{a,b}`, or words."""
    return strict_json.loads(text) if text.startswith("[") else re.findall(r'[^\s,;{}"]+', text)


def _time(zone: tzinfo | None, text: str) -> str | None:
    if _NO_TIME.fullmatch(text := text.upper()):
        return None
    if since_1970 := re.fullmatch(r"([0-9]{10})([0-9]{3})?(\.0)?", text):
        milliseconds = timedelta(milliseconds=int(since_1970[2] or 0))
        return (datetime.fromtimestamp(int(since_1970[1]), UTC) + milliseconds).isoformat()
    try:
        moment = datetime.fromisoformat(re.sub(r" (?=[+-])", "", re.sub(" ?(UTC|GMT)$", "Z", text)))
    except ValueError:
        raise ValueError("must be an ISO 8601 time, such as 2030-01-31T12:00:00Z") from None
    if moment.tzinfo:
        return moment.isoformat()
    if zone is None:
        raise ValueError("has no UTC offset. Add one, or set the file's time zone, such as --timezone UTC")
    if zone.utcoffset(moment) != zone.utcoffset(moment.replace(fold=1)):
        raise ValueError(f"falls in a daylight saving time change in {zone}. Add its UTC offset, such as +02:00")
    return moment.replace(tzinfo=zone).isoformat()
