from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from tenantry.access.callers import Operator
from tenantry.base.errors import invalid
from tenantry.base.validation.inputs import given, to_json
from tenantry.features.product.inputs import ProductFile
from tenantry.records.audit import Change
from tenantry.records.stage.product import PRODUCT, Product, keep

_LARGEST = 300 * 1024  # with the dropped plans; an item holds 400 KB
_LARGEST_LOGGED = 100 * 1024


@dataclass(frozen=True)
class Applied:
    product: Product
    change: Change  # by path, such as `plans.free.members`
    starts_using_credits: bool


def stored_product(operator: Operator) -> Product:
    """As it is now, and not as this instance last saw it."""
    return keep(operator.tx.get(PRODUCT.at()) or Product())


def apply_product(operator: Operator, file: ProductFile) -> Applied:
    before, draft = stored_product(operator), Product(to_json(given(file)))
    if file.default_plan:
        require_offered(draft, "default_plan", file.default_plan)
    for name, plan in (file.plans or {}).items():
        if plan.upgrade_to:
            require_offered(draft, f"plans.{name}.upgrade_to", plan.upgrade_to)
    dropped = {name: plan for name, plan in before.all_plans.items() if name not in draft.offered_plans}
    after = Product(draft.document_json, to_json(dropped))
    if len((after.document_json + after.dropped_plans_json).encode()) > _LARGEST:
        raise invalid(
            "plans", "exceed the 300 KB limit, which includes plans that you removed earlier. Use fewer features."
        )

    old, new = (dict(_by_path(each.document)) for each in (before, after))
    change = Change("product.updated", "product", None, before=old, after=new)
    if after != before:
        operator.tx.put(PRODUCT, after)
        operator.commit(_fit_for_the_log(change))
    return Applied(keep(after), change, after.uses_credits and not before.uses_credits)


def require_offered(product: Product, field: str, plan: str) -> None:
    if plan not in product.offered_plans:
        raise invalid(field, f"'{plan}' is not a known plan. Choose one of: {', '.join(product.offered_plans)}.")


def _fit_for_the_log(change: Change) -> Change:
    """Two large files do not fit in one audit entry, which then only names what changed."""
    if len(to_json(change.differences).encode()) <= _LARGEST_LOGGED:
        return change
    return replace(change, before={}, after=dict.fromkeys(change.differences, "changed"))


def _by_path(table: Mapping[str, Any], start: str = "") -> Iterator[tuple[str, object]]:
    for name, value in table.items():
        if isinstance(value, dict) and value:
            yield from _by_path(value, f"{start}{name}.")
        else:
            yield start + name, "unlimited" if value is None else value
