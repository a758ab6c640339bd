import json
import re
import tomllib
from argparse import Namespace
from pathlib import Path

from tenantry.access.credentials.operators import as_operator
from tenantry.base.errors import InvalidInput
from tenantry.base.validation.inputs import parse
from tenantry.features.product.inputs import ProductFile
from tenantry.features.product.usecases import Applied, apply_product

from ..terminal import Failure, warn
from .output import show
from .text_files import lines_of

_OLDER_CODE_REFUSES = (
    "This file uses credits, which older releases cannot read. "
    "If a backend verifies in process with an SDK from before credits, it will return 503 for every request. "
    "In that case, upgrade its SDK, or apply a file without cost and prepaid."
)


def apply(arguments: Namespace) -> None:
    applied = apply_file(arguments.file, allow_empty=arguments.allow_empty)
    changes = applied.change.differences
    if applied.starts_using_credits:
        warn(_OLDER_CODE_REFUSES)
    lines = [_line(path, change["from"], change["to"]) for path, change in changes.items()]
    verdict = "Applied. The changes take effect within 10 seconds." if changes else "Nothing changed."
    show(arguments, {"changes": changes}, *lines, verdict)


def apply_file(path: Path, *, allow_empty: bool) -> Applied:
    document = _read_toml(path)
    try:
        file = parse(ProductFile, document)
        if not allow_empty and all(value == {} for value in document.values()):
            raise Failure(
                f"{path} has no settings, so it would remove your brand, plans and permissions. "
                "If that is what you want, add --allow-empty. Nothing was changed."
            )
        return as_operator(lambda operator: apply_product(operator, file))
    except InvalidInput as refusal:
        raise Failure(f"{path}: {refusal.message} Nothing was changed.") from None


def _read_toml(path: Path) -> dict[str, object]:
    text = "".join(lines_of(path))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise Failure(f"{path} is not valid TOML: {error}. Nothing was changed.") from None
    except RecursionError:
        raise Failure(f"{path} is nested too deeply. Check its brackets and braces. Nothing was changed.") from None
    except ValueError:  # Python's limit on the digits of an integer
        longest = max(re.finditer("[0-9_]+", text), key=lambda digits: len(digits[0]))
        line = text.count("\n", 0, longest.start()) + 1
        raise Failure(
            f"Line {line} of {path} has a number that is too long. Shorten it. Nothing was changed."
        ) from None


def _line(path: str, before: object, after: object) -> str:
    old, new = (json.dumps(each, ensure_ascii=False) for each in (before, after))
    return (
        f"+ {path} = {new}"
        if before is None
        else f"- {path} = {old}"
        if after is None
        else f"~ {path} = {old} -> {new}"
    )
