"""Reading the directory, and filling it with what earlier releases stored."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from tenantry.base.batches import batched
from tenantry.records.people.users import USER, directory_entries_of, user_at
from tenantry.records.stage.directory import DIRECTORY_ENTRY, DirectoryEntry, entry_for
from tenantry.records.stage.milestones import MILESTONE, Milestone
from tenantry.records.tenancy.orgs import ORG, org_at
from tenantry.table import dynamo, transaction
from tenantry.table.attributes import Item
from tenantry.table.kinds import R, Ref
from tenantry.table.transaction import Transaction

Scan = Callable[[], Iterable[Item]]

_MENDED_AT_ONCE = 40  # a transaction takes 100 actions, and each takes two


def existing(tx: Transaction, listed_ids: Iterable[str], at: Callable[[str], Ref[R]], batch: int) -> Iterator[R]:
    """Skips what an earlier release deleted without taking it off the list."""
    refs = map(at, listed_ids)
    for some in batched(refs, batch):
        tx.expect(*some)
        yield from (record for record in map(tx.peek, some) if record)


def fill_once(scan: Scan = dynamo.scan) -> None:
    """It scans, so it is for the command line."""
    if Transaction().peek(MILESTONE.at(name="directory_filled")) is None:
        repair(scan)


def repair(scan: Scan = dynamo.scan) -> int:
    """Returns how many entries were missing or stale. The directory only mirrors, so repairing it is not audited."""
    wanted, held = set[DirectoryEntry](), set[DirectoryEntry]()
    for item in scan():
        if item.get("type") == ORG.name:
            wanted.add(entry_for("orgs", item["id"]))
        elif item.get("type") == USER.name:
            wanted |= directory_entries_of(USER.decode(item))
        elif item.get("type") == DIRECTORY_ENTRY.name:
            held.add(DIRECTORY_ENTRY.decode(item))
    suspects = list(wanted ^ held)
    for some in batched(suspects, _MENDED_AT_ONCE):
        transaction.run(partial(_mend, some))
    transaction.run(_mark_filled)
    return len(suspects)


def _mend(entries: list[DirectoryEntry], tx: Transaction) -> None:
    """Each is decided anew, since the scan is no snapshot."""
    tx.expect(*(org_at(each.id) if each.shard.startswith("orgs") else user_at(each.id) for each in entries))
    for entry in entries:
        if entry.shard.startswith("orgs"):
            belongs = tx.get(org_at(entry.id)) is not None
        else:
            belongs = (user := tx.get(user_at(entry.id))) is not None and entry in directory_entries_of(user)
        if belongs:
            tx.put(DIRECTORY_ENTRY, entry, overwrite=True)
        else:
            tx.delete(DIRECTORY_ENTRY, entry)
    tx.commit()


def _mark_filled(tx: Transaction) -> None:
    tx.put(MILESTONE, Milestone("directory_filled"), overwrite=True)
    tx.commit()
