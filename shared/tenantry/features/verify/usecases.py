from collections.abc import Iterable
from dataclasses import dataclass

from tenantry.access import limits
from tenantry.access.callers import KeyHolder
from tenantry.access.key_auth import authenticate_key
from tenantry.access.requests import RequestContext
from tenantry.base import ids
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal, forbidden
from tenantry.features.verify.demands import read_demands
from tenantry.records.keys import Key
from tenantry.records.orgs import Org
from tenantry.records.plans import Plan
from tenantry.records.projects import Project, no_such_project, project_at
from tenantry.records.roles import rank


@dataclass(frozen=True)
class Verified:
    key: Key
    org: Org
    plan: Plan
    project: Project
    grace_expires_at: Timestamp | None


def verify(context: RequestContext, query: Iterable[tuple[str, str]] = ()) -> Verified:
    named = context.request.project_header
    if named and ids.is_id("prj", named):
        context.tx.expect(project_at(named))
    holder = authenticate_key(context)
    key, project = holder.key, holder.pinned_project or _project_of_org_key(holder)
    holder.admit(project)

    demands = read_demands(query)
    if rank(key.role) < rank(demands.role):
        raise forbidden(f"This needs a key with the role {demands.role}; this key's is {key.role}.")
    if demands.env is not None and (demands.env not in project.envs or key.env_name not in (None, demands.env)):
        raise forbidden("This key does not reach that env. Use a key that is scoped to it.")
    if demands.cells and (cells := key.cell_scopes) is not None and any(each not in cells for each in demands.cells):
        raise forbidden("This key does not reach that cell. Use a key that is scoped to it.")

    if missing := [each for each in demands.features if each not in holder.plan.features]:
        raise Refusal(Code.FEATURE_MISSING, f"The {holder.plan.name} plan does not include {missing[0][:100]}.")

    limits.spend(*limits.quotas(project, holder.plan))
    return Verified(key, holder.org, holder.plan, project, holder.grace_expires_at)


def _project_of_org_key(holder: KeyHolder) -> Project:
    tx, org_id, named = holder.tx, holder.key.org_id, holder.request.project_header
    if named is None:
        return tx.need(project_at(holder.org.default_project_id))
    project = tx.get(project_at(named)) if ids.is_id("prj", named) else None
    if project is None or project.org_id != org_id:
        raise no_such_project()
    return project
