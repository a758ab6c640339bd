"""What users may send: the base of every input model, the field types that features share, and the parser."""

import json
import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Annotated, Any, TypeVar, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    StringConstraints,
    ValidationError,
    WithJsonSchema,
)
from pydantic_core import CoreSchema, ErrorDetails

from tenantry.base import clock
from tenantry.base.clock import Timestamp
from tenantry.base.errors import InvalidInput, invalid
from tenantry.base.validation import emails, names, slugs

_PROBLEMS_SHOWN = 5


class Input(BaseModel):
    # Validators are built on first use, so a cold start pays only for the route that it serves.
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, defer_build=True)


class LenientInput(Input):
    """For the APIs that ignore unknown fields."""

    model_config = ConfigDict(extra="ignore")


class QueryInput(LenientInput):
    """Query parameters, which all arrive as text."""

    model_config = ConfigDict(strict=False)


T = TypeVar("T")
M = TypeVar("M", bound=Input)


def parse(model: type[M], data: Mapping[str, object]) -> M:
    try:
        return model.model_validate(dict(data))
    except ValidationError as error:
        problems = error.errors(include_url=False, include_input=False)[:_PROBLEMS_SHOWN]
        # Not chained: pydantic's error quotes the input, which may be a password.
        raise InvalidInput(dict(map(_explain, problems))) from None


def checked(field: str, check: Callable[[str], T], value: str) -> T:
    """For a rule that holds only for new values, and so cannot be part of a model."""
    try:
        return check(value)
    except ValueError as error:
        raise invalid(field, f"{error}.") from None


def check_renaming(before: str | None, after: str | None, field: str = "name") -> None:
    if after and after != before:
        checked(field, names.check, after)


def given(model: Input) -> dict[str, Any]:
    return model.model_dump(exclude_unset=True)


def to_json(value: object) -> str:
    """How a value of the caller's own is stored: as text, because DynamoDB would not return every one unchanged."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def to_json_or_none(value: object) -> str | None:
    return None if value is None else to_json(value)


def at_most_kilobytes(limit: int) -> AfterValidator:
    """Measured as stored, which can be far more than was sent: `1e15` takes 18 bytes."""

    def check(value: T) -> T:
        if (size := len(to_json(value).encode())) > limit * 1024:
            raise ValueError(f"is too large. The limit is {limit} KB of JSON, and you sent {size:,} bytes")
        return value

    return AfterValidator(check)


def _to_timestamp(text: str) -> Timestamp:
    try:
        moment = datetime.fromisoformat(text.strip().upper())
        if moment.tzinfo:
            return clock.timestamp(moment)
    except (ValueError, OverflowError):
        raise ValueError("must be an ISO 8601 time, such as 2030-01-31T12:00:00Z") from None
    raise ValueError("has no UTC offset. End it with Z, or with an offset such as +02:00")


def _explain(problem: ErrorDetails) -> tuple[str, str]:
    where = ".".join(str(part) for part in problem["loc"] if part != "[key]")[:200] or "body"
    match problem["type"]:
        case "missing":
            what = "is required"
        case "extra_forbidden":
            what = "is not a known field. Check its spelling"
        case "model_type" | "dict_type":
            what = "must be an object"
        case "string_too_short" | "too_short" if problem["ctx"]["min_length"] == 1:
            what = "cannot be empty"
        case "greater_than_equal":
            what = f"must be at least {problem['ctx']['ge']}"
        case "less_than_equal":
            what = f"must be at most {problem['ctx']['le']}"
        case "value_error":
            what = problem["msg"].removeprefix("Value error, ")
        case _:
            what = re.sub("^(Input|String|List|Dictionary) should", "must", problem["msg"])
            what = what.replace(" after validation", "")
    return where, f"{what}."


class _NotNull:
    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return cast(CoreSchema, handler(source)["schema"])


Omittable = Annotated[T | None, _NotNull()]
"""May be left out, and is then None, but may not be sent as null."""

KeptName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
"""For a change, which may send back a stored name that `Name` would refuse. The use case calls `check_renaming`."""
Name = Annotated[KeptName, AfterValidator(names.check)]
Email = Annotated[str, AfterValidator(emails.deliverable), WithJsonSchema({"type": "string", "format": "email"})]
KnownEmail = Annotated[str, AfterValidator(emails.normalize), WithJsonSchema({"type": "string", "format": "email"})]
"""May name an account or an invite whose address `Email` would refuse."""
Time = Annotated[Timestamp, AfterValidator(_to_timestamp), WithJsonSchema({"type": "string", "format": "date-time"})]
Metadata = Annotated[dict[str, Any], at_most_kilobytes(2)]
Slug = Annotated[str, WithJsonSchema({"type": "string", "pattern": f"^{slugs.PATTERN}$"})]
"""Only described here: a bad slug has codes of its own, which the use cases raise."""
