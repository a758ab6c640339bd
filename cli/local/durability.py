"""Keeps one of MiniStack's tables in a journal, using nothing of MiniStack but the DynamoDB API."""

import asyncio
import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

from tenantry.base.batches import batched

from ..terminal import Failure, warn
from . import asgi
from .isolation import ACCESS_KEY, REGION
from .journal import Image, Journal, Outcome

_DYNAMODB = "DynamoDB_20120810."
_AUTHORIZATION = f"AWS4-HMAC-SHA256 Credential={ACCESS_KEY}/20120810/{REGION}/dynamodb/aws4_request"
_WRITE_BATCH = 25


class DurableTable:
    def __init__(self, engine: asgi.Handler, definition: Mapping[str, Any], journal: Journal) -> None:
        self._engine = engine
        self._definition = definition
        self._name = definition["TableName"]
        self._key_names = [part["AttributeName"] for part in definition["KeySchema"]]
        self._journal = journal
        self._turn = asyncio.Lock()

    async def restore(self) -> None:
        latest = {self._identity(image): outcome for outcome in self._journal.read() for image in outcome.values()}
        items = [outcome["put"] for outcome in latest.values() if "put" in outcome]
        # The stream is turned on later, or the worker would take every old item for news.
        await self._call("CreateTable", **{**self._definition, "StreamSpecification": {"StreamEnabled": False}})
        for some in batched(items, _WRITE_BATCH):
            puts = [{"PutRequest": {"Item": item}} for item in some]
            await self._call("BatchWriteItem", RequestItems={self._name: puts})
        self._journal.compact(items)

    async def handle(self, request: asgi.Request) -> asgi.Response:
        target = request.header(b"x-amz-target")
        if not target.startswith("DynamoDB"):  # the table, or its stream
            return await self._engine(request)  # such as a queue's long poll, which may take 20 seconds
        # Reads wait their turn too, so that nobody sees a write that a crash could still take back.
        async with self._turn:
            response = await self._engine(request)
            if response.status == 200 and (keys := self._keys_written(target.removeprefix(_DYNAMODB), request.body)):
                try:
                    await self._record(keys)
                except (OSError, Failure) as error:
                    warn(f"The journal cannot be written: {error}")
                    os._exit(1)  # memory is ahead of the disk, so no further answer could be trusted
            return response

    async def _record(self, keys: list[Image]) -> None:
        outcomes: dict[str, Outcome] = {self._identity(key): {"delete": key} for key in keys}
        pending = {self._name: {"Keys": keys}}
        while pending:
            answer = await self._call("BatchGetItem", RequestItems=pending)
            outcomes |= {self._identity(item): {"put": item} for item in answer["Responses"].get(self._name, [])}
            pending = answer.get("UnprocessedKeys", {})
        self._journal.append(list(outcomes.values()))
        if self._journal.is_bloated:
            self._journal.compact(await self._scan())  # which also forgets the items that TTL has removed

    async def _scan(self) -> list[Image]:
        page = await self._call("Scan", TableName=self._name)
        items: list[Image] = page["Items"]
        while "LastEvaluatedKey" in page:
            page = await self._call("Scan", TableName=self._name, ExclusiveStartKey=page["LastEvaluatedKey"])
            items += page["Items"]
        return items

    def _keys_written(self, operation: str, body: bytes) -> list[Image]:
        writes = [write for table, write in _writes(operation, body) if table == self._name]
        return [{name: (write.get("Item") or write["Key"])[name] for name in self._key_names} for write in writes]

    def _identity(self, image: Image) -> str:
        return repr([image[name] for name in self._key_names])

    async def _call(self, operation: str, **request: Any) -> Any:
        headers = {"x-amz-target": _DYNAMODB + operation, "authorization": _AUTHORIZATION}
        response = await self._engine(asgi.post(headers, json.dumps(request).encode()))
        if response.status != 200:
            raise Failure(f"The local database rejected {operation}: {response.body.decode()}")
        return json.loads(response.body)


def _writes(operation: str, body: bytes) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each write in a request, with its table's name. A write has an `Item` or a `Key`."""
    match operation:
        case "PutItem" | "UpdateItem" | "DeleteItem":
            write = json.loads(body)
            yield write["TableName"], write
        case "BatchWriteItem":
            for table, requests in json.loads(body)["RequestItems"].items():
                yield from ((table, write) for request in requests for write in request.values())
        case "TransactWriteItems":
            for action in json.loads(body)["TransactItems"]:
                yield from ((write["TableName"], write) for verb, write in action.items() if verb != "ConditionCheck")
