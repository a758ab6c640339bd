from typing import Annotated

from pydantic import Field

from tenantry.base.validation.inputs import Omittable
from tenantry.base.validation.paging import Paging
from tenantry.records.audit import AuditEntry, is_among


class AuditFilter(Paging):
    action: Annotated[Omittable[str], Field(description="Filters by action, such as `key.revoked` or `key.*`.")] = None
    actor_id: Annotated[Omittable[str], Field(description="Filters by the user or key that made the change.")] = None

    def matches(self, entry: AuditEntry) -> bool:
        return self.actor_id in (None, entry.actor_id) and (
            self.action is None or is_among(entry.action, [self.action])
        )
