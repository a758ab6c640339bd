"""What the audit log tells of one key, or of one setting."""

from dataclasses import dataclass
from itertools import islice, takewhile

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.clock import Timestamp
from tenantry.base.validation.paging import MOST_SEARCHED
from tenantry.features.audit.usecases import reading
from tenantry.records.audit import AuditEntry, newest_entries
from tenantry.records.credentials.keys import Key

_MOST_SHOWN = 20
_SEARCHED_FOR_CAP = 1000


@dataclass(frozen=True)
class History:
    entries: list[AuditEntry]  # newest first

    @property
    def is_whole(self) -> bool:
        return bool(self.entries) and self.entries[-1].action == "key.created"


def history_of(access: Access, key: Key) -> History:
    """Searches the log back to the key's creation, and no further than any search."""
    access.require(reading(access))
    newest = islice(newest_entries(access.scope_id, None, _MOST_SHOWN), MOST_SEARCHED)
    since_creation = takewhile(lambda entry: entry.created_at >= key.created_at, newest)
    return History(list(islice((entry for entry in since_creation if entry.target_id == key.id), _MOST_SHOWN)))


def start_of_cap(access: ProjectAccess) -> Timestamp | None:
    """When the project got its monthly cap, if that was this month. A cap counts only the requests after it was set."""
    access.require(Action.READ_PROJECT)  # the time is all that this tells of the log
    if access.project.monthly_quota is None:
        return None
    month = clock.start_of_month(clock.today()[:7])
    newest = islice(newest_entries(access.scope_id, None, _MOST_SHOWN), _SEARCHED_FOR_CAP)
    this_month = takewhile(lambda entry: entry.created_at >= month, newest)
    caps = ((entry.created_at, entry.changes.get("monthly_quota")) for entry in this_month)
    return next((moment for moment, change in caps if change and change["from"] is None), None)
