"""The projects of an org that a caller may see, oldest first."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from tenantry.access.admission import Access, ProjectAccess
from tenantry.base.validation import search
from tenantry.base.validation.paging import Page, paginate
from tenantry.features.projects.inputs import ProjectFilter
from tenantry.features.projects.views import ProjectView, views_of
from tenantry.records.roles import ProjectRole
from tenantry.records.tenancy.members import Override, overrides_of_user, project_role
from tenantry.records.tenancy.plans import MOST_PROJECTS
from tenantry.records.tenancy.projects import Project, find_project_id, project_at, projects_of
from tenantry.table import tallies


@dataclass(frozen=True)
class Listing:
    views: list[ProjectView]
    next_cursor: str | None
    total: int | None


@dataclass(frozen=True)
class Visibility:
    role_on: Callable[[Project], ProjectRole | None]
    sees_all: bool


def list_projects(access: Access, wanted: ProjectFilter, *, with_total: bool = True) -> Listing:
    """The total of a filtered list takes a read of every project."""
    visibility = visibility_of(access)
    if wanted.cursor:  # it already lies past the offset
        wanted = wanted.model_copy(update={"offset": 0})
    page = paginate(
        f"projects {access.org.id}",
        wanted,
        lambda after: islice(_matching(access, wanted, visibility, after), wanted.offset, None),
        lambda project: project.id,
    )
    total = _total(access, wanted, visibility, page) if with_total and not wanted.cursor else None
    return Listing(views_of(access, page.items), page.next_cursor, total)


def all_projects(access: Access) -> Iterator[Project]:
    role_on = visibility_of(access).role_on
    return (project for project in projects_of(access.org.id, None, MOST_PROJECTS) if role_on(project))


def access_to_each(access: Access, projects: Iterable[Project]) -> list[ProjectAccess]:
    """For a page that offers on each project only what the caller may do there."""
    role_on = visibility_of(access).role_on
    return [access.on(project, role_on(project)) for project in projects]


def access_by_id(access: Access, project_ids: Iterable[str]) -> dict[str, ProjectAccess]:
    """Leaves out deleted projects. The caller has no role on one that they may not see."""
    refs = list(map(project_at, set(project_ids)))
    access.tx.expect(*refs)
    found = list(filter(None, map(access.tx.peek, refs)))
    return {each.project.id: each for each in access_to_each(access, found)} if found else {}


def project_count(access: Access) -> int:
    """What counts toward the tier, seen or not."""
    return tallies.current(access.tx, access.org.id, "projects")


def visibility_of(access: Access) -> Visibility:
    """The caller's role on each project of the org, for the price of one query."""
    membership, key = access.membership, access.calling_key
    if membership is None:
        pin = key.project_id if key else None
        role: ProjectRole = key.role if key else "owner"  # the operator acts as one
        return Visibility(lambda project: role if pin in (None, project.id) else None, sees_all=pin is None)
    overrides: dict[str, Override] = {}
    if access.org_role != "owner":
        overrides = {each.project_id: each for each in overrides_of_user(access.org.id, membership.user_id)}
    return Visibility(
        lambda project: project_role(access.org, project, membership, overrides.get(project.id)),
        sees_all=access.org_role != "guest" and all(each.role for each in overrides.values()),
    )


def _total(access: Access, wanted: ProjectFilter, visibility: Visibility, page: Page[Project]) -> int:
    if page.next_cursor is None and (page.items or not wanted.offset):
        return wanted.offset + len(page.items)
    if visibility.sees_all and (wanted.slug, wanted.environment, wanted.is_default, wanted.q) == (None,) * 4:
        return project_count(access)
    return sum(1 for _ in _matching(access, wanted, visibility, None))


def _matching(access: Access, wanted: ProjectFilter, visibility: Visibility, after: str | None) -> Iterator[Project]:
    return (
        project
        for project in _candidates(access, wanted, after)
        if visibility.role_on(project)
        and wanted.slug in (None, project.slug)
        and search.finds(wanted.q, project.name, project.slug)
        and wanted.environment in (None, project.environment)
        and wanted.is_default in (None, project.id == access.org.default_project_id)
    )


def _candidates(access: Access, wanted: ProjectFilter, after: str | None) -> Iterable[Project]:
    """Where at most one project can match, only that one is read."""
    key = access.calling_key
    if key and key.project_id:
        only: str | None = key.project_id
    elif wanted.is_default:
        only = access.org.default_project_id
    elif wanted.slug is not None:
        only = find_project_id(access.tx, access.org.id, wanted.slug)
    else:
        return projects_of(access.org.id, after, wanted.offset + wanted.limit + 1)
    project = access.tx.peek(project_at(only)) if only and only > (after or "") else None
    return [project] if project else []
