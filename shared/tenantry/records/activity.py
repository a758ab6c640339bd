"""When each key was last used. Verify writes it, so it lies in the metering partitions and not on the key."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tenantry.base.clock import Timestamp
from tenantry.records.keys import Key
from tenantry.records.meters import METERING
from tenantry.table import actions, dynamo
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class LastUse:
    scope_id: str
    key_id: str
    last_used_at: Timestamp


LAST_USE = Kind("last_use", LastUse, key=(METERING + "{scope_id}", "used#{key_id}"))


def last_use_at(key: Key) -> Ref[LastUse]:
    return LAST_USE.at(scope_id=key.scope_id, key_id=key.id)


def stamp_use(key: Key, now: Timestamp, unless_since: Timestamp) -> None:
    """Tried only once."""
    change = actions.assignment(LAST_USE.encode(LastUse(key.scope_id, key.id, now)))
    change["ConditionExpression"] = "attribute_not_exists(#last_used_at) OR #last_used_at <= :since"
    change["ExpressionAttributeValues"][":since"] = {"S": unless_since}
    dynamo.update(last_use_at(key).address, change, retry=False)


def with_last_use(tx: Transaction, keys: Sequence[Key]) -> list[Key]:
    """The key's own `last_used_at` is where format 1 kept it, and counts until there is a later one."""
    tx.expect(*map(last_use_at, keys))
    uses = (tx.peek(last_use_at(key)) for key in keys)
    return [
        replace(key, last_used_at=max(use.last_used_at, key.last_used_at or use.last_used_at)) if use else key
        for key, use in zip(keys, uses, strict=True)
    ]
