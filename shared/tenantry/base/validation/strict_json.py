"""JSON that every other parser will read alike."""

import json
import math
import re
from typing import Any

DEEPEST_NESTING = 32

_SURROGATE = re.compile("[\ud800-\udfff]")
_TOO_DEEP = f"exceeds the nesting limit of {DEEPEST_NESTING} levels"


class BadJson(ValueError):
    """The message goes on from a subject, such as "The body"."""


def loads(text: str) -> object:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise BadJson(f"is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}") from None
    except BadJson:
        raise
    except ValueError:
        raise BadJson("contains a number with too many digits") from None
    except RecursionError:
        raise BadJson(_TOO_DEEP) from None
    _check(data, depth=1)
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Parsers differ on which of two values wins, and a proxy may have checked the other one."""
    data: dict[str, Any] = {}
    for name, value in pairs:
        if name in data:
            raise BadJson(f"contains the field {json.dumps(name[:100])} twice")
        data[name] = value
    return data


def _check(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > DEEPEST_NESTING:
            raise BadJson(_TOO_DEEP)
        for member in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(member, depth + 1)
    elif isinstance(value, float) and not math.isfinite(value):
        raise BadJson("contains NaN, or a number that is too large for JSON")
    elif isinstance(value, str) and _SURROGATE.search(value):
        raise BadJson("contains an unpaired surrogate, which is not valid Unicode")
