"""The team's product file: brand, plans and permissions. One item, which every instance keeps for a few seconds."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, cast

from typing_extensions import TypedDict

from tenantry.base.branding.brand import Brand
from tenantry.base.cache import LocalCache
from tenantry.base.settings import settings
from tenantry.records.roles import ProjectRole, Role, rank
from tenantry.table.attributes import Item
from tenantry.table.kinds import Kind
from tenantry.table.transaction import Transaction

STAGE = "stage"
"""The partition of what holds for the whole stage. No customer's commit depends on it, so none contend for it."""

MOST_OWNED_ORGS = 20
KeyOption = Literal["allowed_ips", "env_name", "cell_scopes"]


class PlanSettings(TypedDict, total=False):
    """Omitted fields are inherited. Null raises a limit to the stage's maximum."""

    name: str
    projects: int | None
    members: int | None
    rate_limit_per_minute: int | None
    monthly_quota: int | None
    prepaid: bool
    low_credits: int | None
    features: list[str]
    upgrade_to: str | None
    sso: bool
    scim: bool


class Permission(TypedDict, total=False):
    role: ProjectRole
    description: str
    cost: int


class Mcp(TypedDict, total=False):
    resources: list[str]


class ProductDocument(TypedDict, total=False):
    name: str
    color: str
    logo_url: str
    docs_url: str
    support_url: str
    example_url: str
    app_url: str
    default_plan: str
    key_options: list[KeyOption]
    orgs_per_person: int
    refuse_common_passwords: bool
    plans: dict[str, PlanSettings]
    permissions: dict[str, Permission]
    mcp: Mcp


BUILT_IN_PLANS: dict[str, PlanSettings] = {
    "free": {"projects": 3, "upgrade_to": "hobby"},
    "hobby": {"projects": 7, "upgrade_to": "pro"},
    "pro": {"projects": 15, "upgrade_to": "enterprise"},
    "enterprise": {"sso": True, "scim": True},
}


@dataclass(frozen=True)
class Product:
    document_json: str = "{}"
    dropped_plans_json: str = "{}"  # they live on for the orgs that are on them

    @cached_property
    def document(self) -> ProductDocument:
        return cast(ProductDocument, json.loads(self.document_json))

    @cached_property
    def offered_plans(self) -> dict[str, PlanSettings]:
        own = self.document.get("plans", {})
        return {name: BUILT_IN_PLANS.get(name, {}) | own.get(name, {}) for name in BUILT_IN_PLANS | own}

    @cached_property
    def all_plans(self) -> dict[str, PlanSettings]:
        return dict(json.loads(self.dropped_plans_json)) | self.offered_plans

    def name_of_plan(self, tier: str) -> str:
        return self.all_plans.get(tier, {}).get("name", tier)

    @property
    def default_plan(self) -> str:
        return self.document.get("default_plan", settings().default_tier)

    @property
    def orgs_per_person(self) -> int:
        return self.document.get("orgs_per_person", MOST_OWNED_ORGS)

    @property
    def key_options(self) -> list[KeyOption]:
        return self.document.get("key_options", [])

    @property
    def brand(self) -> Brand:
        own = self.document
        return Brand(
            own.get("name", Brand.name), own.get("color", Brand.color), own.get("logo_url"), own.get("support_url")
        )

    @property
    def permissions(self) -> dict[str, Permission]:
        return self.document.get("permissions", {})

    @property
    def app_url(self) -> str | None:
        return self.document.get("app_url")

    @cached_property
    def mcp_resources(self) -> list[str]:
        return list(dict.fromkeys(map(_canonical, self.document.get("mcp", {}).get("resources", ()))))

    def mcp_resource(self, url: str | None) -> str | None:
        """The listed resource that the URL names, if any."""
        return _canonical(url) if url and _canonical(url) in self.mcp_resources else None

    def permissions_of(self, role: Role | None, only: Collection[str] | None = None) -> list[str]:
        """Those that the role holds. `only` narrows them to these names, and to groups such as `jobs:*`."""
        held = self._held_by_rank[rank(role)]
        if only is None:
            return held
        names, groups = set(only), tuple(each[:-1] for each in only if each.endswith(":*"))
        return [name for name in held if name in names or name.startswith(groups)]

    @cached_property
    def prices(self) -> dict[str, int]:
        """In credits, of the permissions that are not free."""
        return {name: cost for name, permission in self.permissions.items() if (cost := permission.get("cost"))}

    @property
    def uses_credits(self) -> bool:
        return bool(self.prices) or any(plan.get("prepaid") for plan in self.all_plans.values())

    def price_of(self, permissions: Iterable[str]) -> int:
        return sum(self.prices.get(name, 0) for name in set(permissions)) if self.prices else 0

    def names_all(self, permissions: Iterable[str]) -> bool:
        return all(name in self.permissions for name in permissions)

    @cached_property
    def _held_by_rank(self) -> list[list[str]]:
        needed = {name: rank(permission["role"]) for name, permission in self.permissions.items()}
        return [[name for name in needed if needed[name] <= held] for held in range(rank("owner") + 1)]


def _canonical(url: str) -> str:
    """Clients differ in a trailing slash, and in the letter case of the scheme and the host."""
    scheme, _, rest = url.removesuffix("/").partition("://")
    host, slash, path = rest.partition("/")
    origin = f"{scheme}://{host}".lower()
    return (origin.removesuffix(":443") if origin.startswith("https:") else origin) + slash + path


class _ProductKind(Kind[Product]):
    """Older code ignores the keys of the document that it does not know, and so would serve priced calls free."""

    def encode(self, record: Product) -> Item:
        return super().encode(record) | ({"format": 4} if record.uses_credits else {})


PRODUCT = _ProductKind("product", Product, key=(STAGE, "product"))

PRODUCT_KEPT_FOR = 5  # seconds
_kept: LocalCache[str, Product] = LocalCache(capacity=1, seconds=PRODUCT_KEPT_FOR)
# Any customer can ask for a permission that does not exist, and the whole stage shares this item.
_looked_in_vain: LocalCache[str, bool] = LocalCache(capacity=1, seconds=1)


def current_product(tx: Transaction, *, plan: str | None = None, permissions: Iterable[str] = ()) -> Product:
    """A copy that lacks the plan or one of the permissions may be from before they were added, so it is read again."""
    table = settings().table_name
    product = _kept.get(table)
    if (
        product
        and (plan is None or plan in product.all_plans)
        and (product.names_all(permissions) or _looked_in_vain.get(table))
    ):
        return product
    stored = tx.peek(PRODUCT.at()) or Product()
    if not stored.names_all(permissions):
        _looked_in_vain.put(table, True)
    return keep(product if product and product == stored else stored)


def kept_product() -> Product | None:
    """Without a read."""
    return _kept.get(settings().table_name)


def expect_product(tx: Transaction) -> None:
    """Lets a due refresh ride along with the next read."""
    if _kept.get(settings().table_name) is None:
        tx.expect(PRODUCT.at())


def keep(product: Product) -> Product:
    _kept.put(settings().table_name, product)
    return product
