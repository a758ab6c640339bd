"""One attempt at a decision: what it read, what it wants written, and the commit that ties the two.

A commit is conditioned on every item that `get` returned, present or absent. A use case therefore cannot forget a
condition: reading the caller's membership is what makes its write fail once that membership has changed.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from tenantry.base.errors import Code, Refusal
from tenantry.table import actions, backoff, dynamo
from tenantry.table.actions import UNCONDITIONAL, Action, Condition
from tenantry.table.attributes import Item
from tenantry.table.connection import TableUnavailable
from tenantry.table.dynamo import Conflict
from tenantry.table.kinds import Address, Kind, R, Ref

T = TypeVar("T")

# The statuses of refusals that are worth a second look. Bad keys and floods must stay cheap to turn away.
_ABOUT_THE_TABLE = (402, 403, 404, 409, 410)


class Transaction:
    def __init__(self, expected: Iterable[Address] = ()) -> None:
        self._expected = dict.fromkeys(expected)
        self._fetched: dict[Address, Item | None] = {}
        self._used: dict[Address, bool] = {}  # whether the commit depends on it
        # Each is given the transaction. One that held it would form a cycle, which only the garbage collector frees.
        self._actions: dict[Address, Callable[[Transaction], Action]] = {}
        self._to_recheck: list[Address] = []
        self._committed = False

    @property
    def addresses_read(self) -> list[Address]:
        return list(self._used)

    def expect(self, *refs: Ref[Any]) -> None:
        """Lets these ride along with the next read, to save round trips."""
        self._expected.update((ref.address, None) for ref in refs)

    def get(self, ref: Ref[R]) -> R | None:
        """Reads something that the decision depends on."""
        self._used[ref.address] = True
        return self.peek(ref)

    def need(self, ref: Ref[R]) -> R:
        """Reads something that an earlier read points to. If it is gone, that earlier read is out of date."""
        record = self.get(ref)
        if record is None:
            raise Conflict
        return record

    def peek(self, ref: Ref[R]) -> R | None:
        """Reads something that may change before the commit without harm."""
        self._used.setdefault(ref.address, False)
        if ref.address not in self._fetched:
            self._fetch(ref.address)
        item = self._fetched[ref.address]
        return ref.kind.decode(item) if item else None

    def peek_aside(self, ref: Ref[R]) -> R | None:
        """Peeks at what the next request like this one must not read ahead: it is rare, or its turn matters."""
        record = self.peek(ref)
        if not self._used[ref.address]:
            del self._used[ref.address]
        return record

    def peek_again(self, ref: Ref[R]) -> R | None:
        """Reads it later than everything read so far, which items of one batch cannot promise."""
        self._fetched.pop(ref.address, None)
        return self.peek(ref)

    def recheck_if_refused(self, ref: Ref[Any]) -> None:
        """Makes a refusal, like a commit, stand only if this item is still as it was read."""
        self._to_recheck.append(ref.address)

    def put(self, kind: Kind[R], record: R, *, overwrite: bool = False) -> None:
        """Replaces what `get` returned, or else creates the item. `overwrite` takes its place unseen."""
        address = kind.address_of(record)
        item = kind.encode(record) | {"rev": actions.new_revision()}
        otherwise = UNCONDITIONAL if overwrite else actions.unchanged(None)
        self._actions[address] = lambda tx: actions.put(address, item, tx._condition(address, otherwise))
        if copy := kind.copy_address_of(record):
            self._actions[copy] = lambda _: actions.put(copy, item, UNCONDITIONAL)

    def delete(self, kind: Kind[R], record: R) -> None:
        self.delete_at(Ref(kind, kind.address_of(record)))
        if copy := kind.copy_address_of(record):
            self.delete_at(Ref(kind, copy))

    def delete_at(self, ref: Ref[Any]) -> None:
        self._actions[ref.address] = lambda tx: actions.delete(ref.address, tx._condition(ref.address, UNCONDITIONAL))

    def add(self, kind: Kind[R], amount: R, *, at_most: int | None = None) -> None:
        """Moves a counter. Only the bound is a condition, so additions that fit do not undo one another."""
        self.update(kind.address_of(amount), actions.addition(kind.encode(amount), at_most))

    def update(self, address: Address, change: Mapping[str, Any]) -> None:
        """For a row that many add to. The commit depends only on the change's own condition, if it has one."""
        self._actions[address] = lambda _: actions.update(address, change)

    def commit(self, witness: Address | None = None) -> None:
        """Use cases commit through `tenantry.access.commit`, whose entry is the witness (see `dynamo.transact`)."""
        writes = [build(self) for build in self._actions.values()]
        checks = [
            actions.check(address, actions.unchanged(self._fetched[address]))
            for address, depended_on in self._used.items()
            if depended_on and address not in self._actions
        ]
        dynamo.transact(writes + checks, witness=list(self._actions).index(witness) if witness else None)
        self._committed = True

    def is_out_of_date(self) -> bool:
        """Several items, even of one batch, can show a state that never was. A refusal has no commit to notice."""
        if self._committed:  # by its own doing, and deciding again would make the change twice
            return False
        depended_on = [address for address, depends in self._used.items() if depends]
        suspects = depended_on if len(depended_on) > 1 else self._to_recheck
        current = dynamo.get_many(suspects)
        return any(_revision_of(current.get(each)) != _revision_of(self._fetched[each]) for each in suspects)

    @contextmanager
    def unless_out_of_date(self, *verdicts: type[Exception]) -> Iterator[None]:
        """`run` gives a refusal a second look. This does the same for exceptions that a page catches before it."""
        try:
            yield
        except verdicts as verdict:
            if self.is_out_of_date():
                raise Conflict from verdict
            raise

    def _condition(self, address: Address, otherwise: Condition) -> Condition:
        return actions.unchanged(self._fetched[address]) if self._used.get(address) else otherwise

    def _fetch(self, address: Address) -> None:
        wanted = [each for each in self._expected | {address: None} if each not in self._fetched]
        found = dynamo.get_many(wanted)
        self._fetched.update((each, found.get(each)) for each in wanted)
        self._expected.clear()


def run(decide: Callable[[Transaction], T], expected: Iterable[Address] = ()) -> T:
    """Calls `decide` with a fresh transaction until no other write gets between its reads and its commit."""
    lost: Conflict | None = None
    for _ in backoff.attempts(most=40, seconds=12):
        tx = Transaction(expected)
        try:
            return decide(tx)
        except Conflict as conflict:
            lost = conflict
        except Refusal as refusal:
            is_about_the_table = refusal.code.status in _ABOUT_THE_TABLE or refusal.code is Code.NO_ACTIVE_ORG
            if refusal.final or not is_about_the_table or not tx.is_out_of_date():
                raise
    raise TableUnavailable from lost


def _revision_of(item: Item | None) -> str | None:
    return item["rev"] if item else None
