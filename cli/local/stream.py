"""The event source mapping's stand-in: it reads the table's stream and hands the records to the worker."""

import json
import threading
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from tenantry.base import clock
from tenantry.base.aws import clients
from tenantry.base.cache import LocalCache
from tenantry.records.audit import AUDIT_ENTRY
from tenantry.table.attributes import from_attributes

from ..stack import Stack
from ..terminal import say, warn
from .gateway import Invoke
from .instances import InvocationFailed

Record = dict[str, Any]

_IDLE_SECONDS = 0.25
_POLLS_BETWEEN_LOOKS_FOR_SHARDS = 40


class StreamPump:
    """Keeps no position across a restart or an error. It starts over, as the worker is safe to run twice."""

    def __init__(self, stack: Stack, invoke: Invoke) -> None:
        self._table = stack.table.name
        self._source = stack.stream
        self._invoke = invoke
        self._iterators: dict[str, str | None] = {}  # None once a shard has ended
        self._polls = 0
        self._stopping = threading.Event()

    def run(self) -> None:
        failing = False
        while not self._stopping.is_set():
            try:
                self.drain()
                failing = False
            except clients.AWS_ERRORS as error:
                if not (failing or self._stopping.is_set()):
                    warn(f"Could not read the table's stream. Retrying: {error}")
                self._iterators.clear()
                failing = True
            self._stopping.wait(_IDLE_SECONDS)

    def stop(self) -> None:
        self._stopping.set()

    def drain(self) -> None:
        while self._poll() and not self._stopping.is_set():
            pass

    def _poll(self) -> bool:
        """Delivers the next batch of each shard. False if there was none."""
        if not any(self._iterators.values()) or self._polls % _POLLS_BETWEEN_LOOKS_FOR_SHARDS == 0:
            self._open_new_shards()
        self._polls += 1
        busy = False
        for shard, iterator in self._iterators.items():
            if iterator:
                page = clients.client("dynamodbstreams").get_records(
                    ShardIterator=iterator, Limit=self._source.batch_size
                )
                records = json.loads(json.dumps(page["Records"], default=datetime.timestamp))
                self._deliver(list(filter(self._source.wants, records)))
                self._iterators[shard] = page.get("NextShardIterator")
                busy |= bool(records)
        return busy

    def _open_new_shards(self) -> None:
        streams = clients.client("dynamodbstreams")
        arn = clients.client("dynamodb").describe_table(TableName=self._table)["Table"]["LatestStreamArn"]
        for shard in (
            each["ShardId"] for each in streams.describe_stream(StreamArn=arn)["StreamDescription"]["Shards"]
        ):
            if shard not in self._iterators:
                opened = streams.get_shard_iterator(StreamArn=arn, ShardId=shard, ShardIteratorType="TRIM_HORIZON")
                self._iterators[shard] = opened["ShardIterator"]

    def _deliver(self, records: list[Record]) -> None:
        for attempt in range(self._source.retries + 1):
            if not records or self._stopping.wait(attempt * _IDLE_SECONDS):
                return
            records = self._left_after_a_try(records)
        if records:
            warn(
                f"The worker gave up on {len(records)} stream records. "
                "Run `tenantry admin check` to find unfinished cleanup."
            )

    def _left_after_a_try(self, records: list[Record]) -> list[Record]:
        """Lambda sends again from the first record that failed."""
        try:
            answer = self._invoke(self._source.function, {"Records": records})
        except InvocationFailed:
            return records
        failed = {each["itemIdentifier"] for each in answer["batchItemFailures"]}
        numbers = [record["dynamodb"]["SequenceNumber"] for record in records]
        return records[min(map(numbers.index, failed), default=len(records)) :]


def showing_events(invoke: Invoke) -> Invoke:
    """Prints a line for each event that happens from now on, once. An outside table's stream also holds older ones."""
    since, shown = clock.now(), LocalCache[str, bool](capacity=10_000)

    def invoke_and_show(function: str, event: Mapping[str, Any]) -> Any:
        for record in event["Records"]:
            entry = from_attributes(record["dynamodb"]["NewImage"])
            if entry["type"] == AUDIT_ENTRY.name and entry["created_at"] >= since and not shown.get(entry["id"]):
                shown.put(entry["id"], True)
                say(f"Event {entry['action']} {entry['target_id']} by {entry['actor_id']}")
        return invoke(function, event)

    return invoke_and_show
