"""The keys of several scopes as one list, newest first."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from tenantry.access.admission import Access
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.keys import privileges
from tenantry.features.keys.usecases import all_keys
from tenantry.records.credentials.keys import MOST_KEYS, Key
from tenantry.records.metering import activity
from tenantry.records.tenancy.projects import Environment
from tenantry.table import tallies

_SMALLEST_QUERY = 10


class Inventory:
    def __init__(self, org: Access, projects: Iterable[Access], environment: Environment) -> None:
        """Covers the org and those projects, as far as the caller may list their keys."""
        self._org, self._environment = org, environment
        self.scopes = {each.scope_id: each for each in (org, *projects) if each.can(privileges.listing(each))}

    def page(self, paging: Paging, matches: Callable[[Key], bool], *, with_revoked: bool) -> Page[Key]:
        page = paginate(
            f"inventory {self._org.org.id}",
            paging,
            lambda after: self._keys(after, paging.limit + 1, with_revoked),
            lambda key: key.id,
            lambda key: key.environment == self._environment and matches(key),
        )
        return replace(page, items=self.with_last_use(page.items))

    def working(self) -> list[Key]:
        """Looks only at the newest keys, as many as one project can hold."""
        newest = islice(self._keys(None, MOST_KEYS, with_revoked=False), MOST_KEYS)
        return [key for key in newest if key.environment == self._environment and key.is_active]

    def count(self, matches: Callable[[Key], bool], *, with_revoked: bool) -> int | None:
        """None if it would take reading more keys than one project can hold."""
        keys = list(islice(self._keys(None, MOST_KEYS + 1, with_revoked), MOST_KEYS + 1))
        found = sum(key.environment == self._environment and matches(key) for key in keys)
        return found if len(keys) <= MOST_KEYS else None

    def with_last_use(self, keys: Sequence[Key]) -> list[Key]:
        return activity.with_last_use(self._org.tx, keys)

    def _keys(self, after: str | None, wanted: int, with_revoked: bool) -> Iterator[Key]:
        """Of both environments. Without `with_revoked`, it skips the scopes that have only revoked keys."""
        scopes = list(self.scopes.values()) if with_revoked else self._scopes_with_keys()
        first_page = max(wanted // max(len(scopes), 1), _SMALLEST_QUERY)  # a scope that has more is asked again
        lists = (all_keys(scope, after, first_page, newest_first=True) for scope in scopes)
        return heapq.merge(*lists, key=lambda key: key.id, reverse=True)

    def _scopes_with_keys(self) -> list[Access]:
        """One batch of tallies saves a query for each empty project. A tally leaves out revoked keys."""
        tx = self._org.tx
        tx.expect(*(tallies.tally_at(scope_id, "keys") for scope_id in self.scopes))
        return [scope for scope_id, scope in self.scopes.items() if tallies.current(tx, scope_id, "keys")]
