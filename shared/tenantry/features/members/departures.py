"""Why someone has no org any more."""

from tenantry.access.callers import Person
from tenantry.records.people.departures import departures_of
from tenantry.records.tenancy.orgs import Org, org_at


def last_removed_from(person: Person) -> Org | None:
    """None if their latest departure was their own choice, or the org is gone."""
    latest = max(departures_of(person.id), key=lambda each: each.left_at, default=None)
    return person.tx.peek(org_at(latest.org_id)) if latest and latest.was_removed else None
