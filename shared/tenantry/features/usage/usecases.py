from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base import clock, ids
from tenantry.base.batches import batched
from tenantry.base.validation.paging import Page, paginate
from tenantry.features.keys import privileges
from tenantry.features.projects.listing import visibility_of
from tenantry.features.usage.days import ByDay, by_day, last_days, months_of
from tenantry.features.usage.inputs import DailyUsage, MonthlyUsage
from tenantry.records.credentials.keys import Key, no_such_key
from tenantry.records.metering.usage import (
    Usage,
    Use,
    earlier_usage_at,
    total_of,
    total_of_rows,
    usage_at,
    usage_of_org,
    usage_of_project,
)
from tenantry.records.tenancy.projects import Project, project_at
from tenantry.table import tallies
from tenantry.table.kinds import Ref


@dataclass(frozen=True)
class ProjectMonth:
    project_id: str
    project: Project | None  # None once it is deleted
    use: Use


@dataclass(frozen=True)
class PlanUse:
    projects: int
    members: int
    verifications: int  # this month


def project_usage(access: ProjectAccess, wanted: DailyUsage) -> ByDay:
    access.require(Action.READ_PROJECT)
    org_id, project_id, key_id, days = access.org.id, access.project.id, wanted.key_id, last_days(wanted.days)
    if key_id is None:
        return by_day((row for month in months_of(days) for row in usage_of_project(org_id, month, project_id)), days)
    if not (ids.is_scoped_id("key", key_id) and ids.scope_of(key_id) in (project_id, org_id)):
        raise no_such_key()
    refs = _rows_of_key(org_id, project_id, key_id, days)
    access.tx.expect(*refs)
    return by_day(map(access.tx.peek, refs), days)


def month_of_project(access: ProjectAccess) -> Use:
    return total_of(project_usage(access, DailyUsage(days=int(clock.today()[8:]))).values())


def usage_of_keys(access: Access, keys: Sequence[Key], day_count: int) -> dict[str, ByDay]:
    """Of keys that the caller has listed. An org key's is on the project of `access`, or else on all together."""
    access.require(privileges.listing(access))
    tx, org_id, days = access.tx, access.org.id, last_days(day_count)
    refs = {key.id: _rows_of_key(org_id, key.project_id or access.project_id, key.id, days) for key in keys}
    tx.expect(*(ref for each in refs.values() for ref in each))
    rows = {key_id: list(map(tx.peek, each)) for key_id, each in refs.items()}
    if org_keys := {key.id for key in keys if not (key.project_id or access.project_id)}:
        for row in (row for month in months_of(days) for row in usage_of_org(org_id, month)):
            if row.key_id in org_keys:
                rows[row.key_id].append(row)
    return {key_id: by_day(each, days) for key_id, each in rows.items()}


def org_usage(access: Access, wanted: MonthlyUsage) -> Page[ProjectMonth]:
    """The projects that were used in the month and that the caller may see."""
    access.require(Action.READ_ORG_PLAN)
    month, visibility, key = wanted.month or clock.today()[:7], visibility_of(access), access.calling_key

    def rows_after(after: str | None) -> Iterator[ProjectMonth]:
        rows = usage_of_org(access.org.id, month, after, 2 * wanted.limit + 2)
        totals = ((project_id, total_of_rows(its)) for project_id, its in groupby(rows, lambda row: row.project_id))
        for some in batched(totals, wanted.limit + 1):
            access.tx.expect(*(project_at(project_id) for project_id, _ in some))
            for project_id, use in some:
                yield ProjectMonth(project_id, access.tx.peek(project_at(project_id)), use)

    def is_visible(row: ProjectMonth) -> bool:
        if row.project is None:
            return access.can(Action.READ_ORG_AUDIT)  # which tells of it too
        return bool(visibility.role_on(row.project)) and (key is None or key.environment == row.project.environment)

    return paginate(f"usage {access.org.id} {month}", wanted, rows_after, lambda row: row.project_id, is_visible)


def plan_use(access: Access) -> PlanUse:
    access.require(Action.READ_ORG_PLAN)
    tx, org_id = access.tx, access.org.id
    tx.expect(tallies.tally_at(org_id, "projects"), tallies.tally_at(org_id, "members"))
    verifications = total_of_rows(usage_of_org(org_id, clock.today()[:7]))["verifications"]
    return PlanUse(tallies.current(tx, org_id, "projects"), tallies.current(tx, org_id, "members"), verifications)


def _rows_of_key(org_id: str, project_id: str | None, key_id: str, days: Sequence[str]) -> list[Ref[Usage]]:
    """Without a project, only an earlier release's rows have an address to ask for."""
    months = months_of(days)
    current = [usage_at(org_id, month, project_id, key_id) for month in months] if project_id else []
    return [*current, *(earlier_usage_at(project_id or org_id, month, key_id) for month in months)]
