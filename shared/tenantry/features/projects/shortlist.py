"""An org's oldest projects, for the pages that span them: one small read, however large the org."""

from dataclasses import dataclass
from itertools import islice

from tenantry.access.admission import Access, ProjectAccess
from tenantry.features.projects.listing import access_to_each
from tenantry.records.tenancy.projects import Environment, projects_of

LOOKED_AT = 100


@dataclass(frozen=True)
class Shortlist:
    projects: list[ProjectAccess]  # only those that the caller may see
    is_whole: bool

    def of(self, environment: Environment) -> list[ProjectAccess]:
        return [each for each in self.projects if each.project.environment == environment]


def shortlist(access: Access) -> Shortlist:
    oldest = list(islice(projects_of(access.org.id, None, LOOKED_AT + 1), LOOKED_AT + 1))
    visible = [each for each in access_to_each(access, oldest[:LOOKED_AT]) if each.role]
    return Shortlist(visible, is_whole=len(oldest) <= LOOKED_AT)
