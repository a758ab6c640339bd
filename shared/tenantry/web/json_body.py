"""From the bytes of a body to a JSON object, whatever its Content-Type claims."""

import json
import re
from typing import Any

from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import strict_json

LARGEST_BODY = 64 * 1024

_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w.:-]{1,40})""", re.IGNORECASE | re.ASCII)


def check_size(raw: bytes, largest: int = LARGEST_BODY) -> None:
    if len(raw) > largest:
        raise Refusal(
            Code.BODY_TOO_LARGE,
            f"The request body is too large. The limit is {largest // 1024:,} KB, and you sent {len(raw):,} bytes.",
        )


def read_object(raw: bytes, content_type: str, largest: int = LARGEST_BODY) -> dict[str, Any]:
    check_size(raw, largest)
    text = _decode(raw, content_type)
    if not text.strip():
        raise _invalid("is empty. Send a JSON object")
    try:
        data = strict_json.loads(text)
    except strict_json.BadJson as error:
        raise _invalid(str(error)) from None
    if not isinstance(data, dict):
        raise _invalid("must be a JSON object")
    return data


def _decode(raw: bytes, content_type: str) -> str:
    # What the bytes show of themselves (a BOM, or the zeros of UTF-16) outranks what the header says.
    encoding: str = json.detect_encoding(raw)
    if encoding == "utf-8" and (declared := _CHARSET.search(content_type)):
        encoding = declared[1]
    try:
        return raw.decode(encoding)
    except LookupError:
        raise _invalid(f"declares an unknown charset, '{encoding}'. Send UTF-8") from None
    except ValueError:
        raise _invalid(f"is not valid {encoding.upper()}. Send UTF-8, or declare its charset in Content-Type") from None


def _invalid(cause: str) -> Refusal:
    return Refusal(Code.INVALID_BODY, f"The request body {cause}.")
