"""The table in memory, as the invariants need it."""

import time
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from tenantry.records.audit import AUDIT_ENTRY
from tenantry.records.catalog import kind_of
from tenantry.records.metering.meters import METER, METERING
from tenantry.records.tenancy.projects import project_at
from tenantry.records.tombstones import TOMBSTONE
from tenantry.table.attributes import Item
from tenantry.table.kinds import Address, Kind, R, Ref, UnknownFormat


class Problem(NamedTuple):
    invariant: str
    subject: str
    detail: str


class Row(NamedTuple):
    kind: Kind[Any]
    record: Any
    expired: bool  # TTL may take it at any time, apart from the rows that go with it


class Snapshot:
    def __init__(self, items: Iterable[Item]) -> None:
        self.size = 0
        self.unreadable: list[Problem] = []
        self.partitions: set[str] = set()
        self.rows: dict[Address, Row] = {}
        self._originals: dict[Kind[Any], list[Any]] = defaultdict(list)
        for item in items:
            self.size += 1
            try:
                self._add(item)
            except (KeyError, TypeError, ValueError, UnknownFormat) as error:
                self.unreadable.append(
                    Problem("item_readable", " ".join(Address.of(item)), f"cannot be read: {error!r}")
                )

    def all(self, kind: Kind[R]) -> list[R]:
        """Without the copies, and without what is expired or waits for its sweep."""
        records = self._originals[kind]
        return records if kind is TOMBSTONE else [each for each in records if not self.buried(kind.address_of(each).pk)]

    def get(self, ref: Ref[R]) -> R | None:
        row = self.rows.get(ref.address)
        return row.record if row and row.kind is ref.kind else None

    def buried(self, scope_id: str) -> bool:
        """Deleted, and waiting for its sweep. A project also is when its org is."""
        project = self.get(project_at(scope_id))
        return TOMBSTONE.at(id=scope_id).address in self.rows or (project is not None and self.buried(project.org_id))

    def _add(self, item: Item) -> None:
        kind, address = kind_of(item), Address.of(item)
        record = kind.decode(item)
        if address not in (kind.address_of(record), kind.copy_address_of(record)):
            raise ValueError(f"its fields belong at {' '.join(kind.address_of(record))}")
        if "rev" not in item:
            raise ValueError("it has no revision")
        if kind is METER or address.pk.startswith(METERING):
            return  # counting a request is in no transaction, so a count may outlive its project
        self.partitions.add(address.pk)
        if kind is not AUDIT_ENTRY:  # most of a large table, and no rule leans on one
            row = self.rows[address] = Row(kind, record, item.get("ttl", float("inf")) <= time.time())
            if address == kind.address_of(record) and not row.expired:
                self._originals[kind].append(record)
