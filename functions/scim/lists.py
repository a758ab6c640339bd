"""A list's filter and its page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scim2_models import InvalidFilterException, Resource, ScimFilter
from scim2_models.path.expressions import (
    CompareOperator,
    Comparison,
    FilterNode,
    LogicalExpr,
    LogicalOperator,
    ValuePath,
)

from tenantry.base.errors import invalid
from tenantry.web.http import HttpResponse

from .wire import Call, Json, respond

LARGEST_PAGE = 1000

_USUAL_PAGE = 100
_LONGEST_FILTER = 1000


@dataclass(frozen=True)
class Search:
    model: type[Resource[Any]]
    filter: ScimFilter[Any] | None
    skip: int
    count: int

    @cached_property
    def values(self) -> dict[str, str]:
        """What the filter requires, by the attribute's name in lower case."""
        return dict(_equalities(self.filter.ast)) if self.filter else {}

    def matches(self, shown: Json) -> bool:
        """Most fail the quick look, which spares building a model for each of a whole directory."""
        text = str(shown).lower()
        may = all(word in text for value in self.values.values() for word in re.findall(r"[a-z0-9]{3,}", value.lower()))
        return may and (self.filter is None or self.filter.match(self.model.model_validate(shown)))


def search_in(call: Call, model: type[Resource[Any]]) -> Search:
    text = call.parameters.get("filter")
    if text and not (isinstance(text, str) and len(text) <= _LONGEST_FILTER):
        raise InvalidFilterException(detail=f"A filter can have up to {_LONGEST_FILTER} characters.")
    first, count = _number(call, "startIndex", 1), _number(call, "count", _USUAL_PAGE)
    wanted = ScimFilter[model](text) if text else None  # type: ignore[valid-type]
    return Search(model, wanted, max(first, 1) - 1, min(max(count, 0), LARGEST_PAGE))


def list_of(resources: Sequence[Json], total: int, skip: int = 0) -> HttpResponse:
    page = {"totalResults": total, "startIndex": skip + 1, "itemsPerPage": len(resources), "Resources": resources}
    return respond({"schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"], **page})


def _equalities(node: FilterNode) -> Iterator[tuple[str, str]]:
    if isinstance(node, LogicalExpr) and node.op is LogicalOperator.and_:
        for term in node.terms:
            yield from _equalities(term)
    elif isinstance(node, ValuePath):
        yield from ((node.attr_path.attr.lower(), value) for _, value in _equalities(node.val_filter))
    elif isinstance(node, Comparison) and node.op is CompareOperator.eq:
        yield node.attr_path.attr.lower(), str(node.value)
    else:
        raise InvalidFilterException(detail="Filters support only the `eq` and `and` operators.")


def _number(call: Call, name: str, otherwise: int) -> int:
    given = call.parameters.get(name.lower())
    if given not in (None, "") and not re.fullmatch("-?[0-9]{1,12}", str(given)):
        raise invalid(name, "must be a whole number.")
    return otherwise if given in (None, "") else int(given or 0)
