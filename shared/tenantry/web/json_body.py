"""From the bytes of a body to a JSON object, whatever its Content-Type claims."""

import json
import math
import re
from typing import Any

from tenantry.base.errors import Code, Refusal

LARGEST_BODY = 64 * 1024
DEEPEST_NESTING = 32

_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w.:-]{1,40})""", re.IGNORECASE | re.ASCII)
_SURROGATE = re.compile("[\ud800-\udfff]")


def check_size(raw: bytes) -> None:
    if len(raw) > LARGEST_BODY:
        raise Refusal(Code.BODY_TOO_LARGE, f"The body has {len(raw):,} bytes, and the limit is 64 KB.")


def read_object(raw: bytes, content_type: str) -> dict[str, Any]:
    check_size(raw)
    text = _decode(raw, content_type)
    if not text.strip():
        raise _invalid("is empty. Send a JSON object")
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise _invalid(f"is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}") from None
    except ValueError:
        raise _invalid("holds a number with too many digits") from None
    except RecursionError:
        raise _too_deep() from None
    if not isinstance(data, dict):
        raise _invalid("must be a JSON object, in braces")
    _check(data, depth=1)
    return data


def _decode(raw: bytes, content_type: str) -> str:
    # What the bytes show of themselves (a BOM, or the zeros of UTF-16) outranks what the header says.
    encoding: str = json.detect_encoding(raw)
    if encoding == "utf-8" and (declared := _CHARSET.search(content_type)):
        encoding = declared[1]
    try:
        return raw.decode(encoding)
    except LookupError:
        raise _invalid(f"is declared in the unknown charset '{encoding}'. Send UTF-8") from None
    except ValueError:
        raise _invalid(f"is not valid {encoding.upper()}. Send UTF-8, or declare its charset in Content-Type") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Parsers differ on which of two values wins, and a proxy may have checked the other one."""
    data: dict[str, Any] = {}
    for name, value in pairs:
        if name in data:
            raise _invalid(f"has the field {json.dumps(name[:100])} twice")
        data[name] = value
    return data


def _check(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > DEEPEST_NESTING:
            raise _too_deep()
        for member in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(member, depth + 1)
    elif isinstance(value, float) and not math.isfinite(value):
        raise _invalid("holds a number that JSON cannot: NaN, or one too large")
    elif isinstance(value, str) and _SURROGATE.search(value):
        raise _invalid("holds half of a surrogate pair, which is not valid Unicode")


def _too_deep() -> Refusal:
    return _invalid(f"passes the nesting limit of {DEEPEST_NESTING} levels")


def _invalid(cause: str) -> Refusal:
    return Refusal(Code.INVALID_BODY, f"The body {cause}.")
