"""What became of a row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tenantry.base.errors import Code, Refusal


@dataclass(frozen=True)
class Outcome:
    status: Literal["created", "updated", "unchanged"]
    facts: Mapping[str, object] = field(default_factory=dict)
    notices: Sequence[str] = ()  # each is reported once with a count of its rows, so none may quote its row


def deleted_since(code: Code, what: str) -> Refusal:
    return Refusal(
        code, f"This {what} was deleted from this stage. Imports do not restore deleted data. Remove the row."
    )
