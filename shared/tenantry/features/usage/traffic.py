"""The latest days' requests to one project, or to all of one environment's that the caller may see."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base import ids
from tenantry.features.keys import privileges
from tenantry.features.projects.listing import access_by_id
from tenantry.features.usage.days import ByDay, by_day, last_days, months_of
from tenantry.records.credentials.keys import Key, key_at
from tenantry.records.metering.usage import Usage, Use, total_of, usage_of_org, usage_of_project
from tenantry.records.tenancy.projects import Environment, Project


@dataclass(frozen=True)
class Share:
    use: Use
    project: Project | None  # None for an org key, and for a deleted project
    key: Key | None = None


@dataclass(frozen=True)
class Traffic:
    _access: Access
    _days: list[str]
    _rows: list[Usage]
    _projects: dict[str, ProjectAccess]

    @property
    def by_day(self) -> ByDay:
        return by_day(self._rows, self._days)

    @property
    def is_empty(self) -> bool:
        return not any(day in row.days for row in self._rows for day in self._days)

    def by_project(self) -> list[Share]:
        """The busiest first."""
        totals = self._totals((row.project_id, row) for row in self._rows)
        return [Share(use, self._project(project_id)) for project_id, use in totals]

    def busiest_keys(self, count: int) -> list[Share]:
        """Of those that the caller may list."""
        totals = self._totals((row.key_id, row) for row in self._rows if self._may_list(row.key_id))
        busiest, tx = list(islice(totals, count)), self._access.tx
        tx.expect(*(key_at(key_id) for key_id, _ in busiest))
        keys = ((tx.peek(key_at(key_id)), use) for key_id, use in busiest)
        return [Share(use, self._project(key.project_id), key) for key, use in keys if key]

    def _totals(self, rows: Iterable[tuple[str, Usage]]) -> list[tuple[str, Use]]:
        uses: dict[str, list[Use]] = defaultdict(list)
        for name, row in rows:
            uses[name] += (use for day, use in row.days.items() if day >= self._days[0])
        totals = ((name, total_of(each)) for name, each in uses.items() if each)
        return sorted(totals, key=lambda total: -total[1]["verifications"])

    def _project(self, project_id: str | None) -> Project | None:
        return self._projects[project_id].project if project_id in self._projects else None

    def _may_list(self, key_id: str) -> bool:
        if not ids.is_scoped_id("key", key_id):
            return False
        if ids.scope_of(key_id) == self._access.org.id:
            return self._access.can(Action.LIST_ORG_KEYS)
        scope = self._projects.get(ids.scope_of(key_id))
        return scope is not None and scope.can(privileges.listing(scope))


def traffic_of(access: Access, environment: Environment, day_count: int) -> Traffic:
    days, org_id = last_days(day_count), access.org.id
    if isinstance(access, ProjectAccess):
        access.require(Action.READ_PROJECT)
        rows = [row for month in months_of(days) for row in usage_of_project(org_id, month, access.project_id)]
        return Traffic(access, days, rows, {access.project_id: access})
    rows = [row for month in months_of(days) for row in usage_of_org(org_id, month)]
    projects = access_by_id(access, (row.project_id for row in rows))

    def is_shown(row: Usage) -> bool:
        if scope := projects.get(row.project_id):
            return scope.can(Action.READ_PROJECT) and scope.project.environment == environment
        return row.environment == environment and access.can(Action.READ_ORG_AUDIT)  # which tells of its deletion too

    return Traffic(access, days, list(filter(is_shown, rows)), projects)
