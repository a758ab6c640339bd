from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from tenantry.access.callers import Caller, KeyHolder, Person
from tenantry.access.credentials.key_auth import authenticate_key, chosen_credential
from tenantry.access.metering import limits
from tenantry.access.metering.limits import Limit
from tenantry.access.requests import RequestContext
from tenantry.base import ids
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal, forbidden, invalid
from tenantry.features.verify import spending
from tenantry.features.verify.demands import Demands, read_demands
from tenantry.records.credentials.keys import Key
from tenantry.records.roles import ProjectRole, rank
from tenantry.records.stage.product import Product, current_product
from tenantry.records.tenancy.orgs import Org, org_is_suspended
from tenantry.records.tenancy.plans import Plan
from tenantry.records.tenancy.projects import Project, no_such_project, project_at

if TYPE_CHECKING:  # it brings members and invites, a tenth of verify's cold start
    from tenantry.access.admission import ProjectAccess
    from tenantry.records.people.users import User

Query = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Verified:
    org: Org
    plan: Plan
    project: Project
    role: ProjectRole
    permissions: list[str]
    cost: int
    key: Key | None = None
    grace_expires_at: Timestamp | None = None
    user: "User | None" = None
    client_id: str | None = None
    credits: int | None = None  # the balance after a prepaid charge


def verify(context: RequestContext, query: Query) -> Verified:
    """Keys only, since a backend forwards whatever it is sent."""
    named = context.request.project_header
    if named and ids.is_id("prj", named):
        context.tx.expect(project_at(named))
    spending.expect_to_charge(context, query)
    context.request.forwarded = True
    context.request.credential = chosen_credential(context)
    holder = authenticate_key(context)
    context.request.require_one_project()
    return verify_caller(holder, query)


def verify_caller(caller: "KeyHolder | ProjectAccess", query: Query) -> Verified:
    return _verify_key(caller, query) if isinstance(caller, KeyHolder) else _verify_person(caller, query)


def _verify_key(holder: KeyHolder, query: Query) -> Verified:
    key, project = holder.key, holder.pinned_project or _project_of_org_key(holder)
    if key.allowed_ips:
        holder.check_address(read_demands(query).ip)
    holder.check_environment(project.environment)
    try:
        verified = _check_key(holder, project, read_demands(query))
    except Refusal:
        holder.admit(project)  # a refused call spends the rate too, and a 429 outranks its own refusal
        raise
    quotas = limits.quotas(project, holder.plan)
    with limits.leasing_ahead(quotas):  # beside the rate's lease, and only now that little else can refuse the call
        holder.admit(project)
    return _spend(holder, verified, quotas)


def _check_key(holder: KeyHolder, project: Project, demands: Demands) -> Verified:
    key = holder.key
    product = _product_naming(holder, demands.permissions)
    held, cost = product.permissions_of(key.role, key.permissions), product.price_of(demands.permissions)
    if demands.env is not None and key.env_name not in (None, demands.env):
        raise forbidden("This API key does not have access to that env. Use a key that is scoped to it.")
    if demands.cells and (cells := key.cell_scopes) is not None and any(each not in cells for each in demands.cells):
        raise forbidden("This API key does not have access to that resource. Use a key that is scoped to it.")
    verified = Verified(holder.org, holder.plan, project, key.role, held, cost, key, holder.grace_expires_at)
    _check_demands(verified, demands)
    return verified


def _verify_person(access: "ProjectAccess", query: Query) -> Verified:
    assert access.project_role, "the gate lets nobody in without one"
    if access.org.suspended:
        raise org_is_suspended()
    person, role, demands = access.caller, access.project_role, read_demands(query)
    assert isinstance(person, Person), "a key comes as itself"
    grant = person.grant
    granted = grant.scopes if grant and grant.binding else None
    product = _product_naming(person, demands.permissions)
    held, cost = product.permissions_of(role, granted), product.price_of(demands.permissions)
    if granted is not None:
        role = "viewer"  # so that a backend which looks at the role gives an agent no more than it was granted
        if demands.role:
            raise forbidden("Agents have permissions, not roles. Check for a permission instead.")
    client_id = grant.client_id if grant else None
    verified = Verified(
        access.org, access.plan, access.project, role, held, cost, user=person.user, client_id=client_id
    )
    _check_demands(verified, demands)
    return _spend(person, verified, limits.quotas(access.project, access.plan))


def _product_naming(caller: Caller, permissions: list[str]) -> Product:
    product = current_product(caller.tx, permissions=permissions)
    if unknown := [each for each in permissions if each not in product.permissions]:
        raise invalid(
            "permission",
            f"'{unknown[0][:100]}' is not a known permission. Check its spelling, or add it to the product file.",
        )
    return product


def _check_demands(verified: Verified, demands: Demands) -> None:
    """Those that apply to keys and people alike."""
    if rank(verified.role) < rank(demands.role):
        raise forbidden(
            f"This request requires the {demands.role} role, but you have the {verified.role} role. "
            "Ask an admin for access."
        )
    if demands.env is not None and demands.env not in verified.project.envs:
        raise forbidden("That env does not exist in this project.")
    if missing := [each for each in demands.permissions if each not in verified.permissions]:
        raise Refusal(
            Code.PERMISSION_MISSING, f"This request requires the {missing[0]} permission. Ask an admin for access."
        )
    if missing := [each for each in demands.features if each not in verified.plan.features]:
        raise Refusal(
            Code.FEATURE_MISSING,
            f"The {verified.plan.name} plan does not include {missing[0][:100]}. Upgrade your plan to use it.",
        )


def _spend(caller: Caller, verified: Verified, quotas: list[Limit]) -> Verified:
    """It comes last, so that a refused call spends nothing, and so that no second attempt can follow a charge."""
    balance = spending.spend(caller, verified.project, verified.plan, quotas, verified.cost)
    return verified if balance is None else replace(verified, credits=balance)


def _project_of_org_key(holder: KeyHolder) -> Project:
    tx, named = holder.tx, holder.request.project_header
    if named is None:
        return tx.need(project_at(holder.org.default_project_id))
    project = tx.get(project_at(named)) if ids.is_id("prj", named) else None
    if project is None or project.org_id != holder.org.id:
        raise no_such_project()
    return project
