"""What `template.yaml` deploys. The local stack is built from this, so the two cannot drift."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import unquote

from tenantry.web.paths import PathTable

from . import template

DEFAULT_ROUTE = "$default"
_CREATE_TABLE_FIELDS = ("AttributeDefinitions", "BillingMode", "KeySchema")


class Match(NamedTuple):
    function: str
    route_key: str
    path_parameters: dict[str, str]


@dataclass(frozen=True)
class Table:
    definition: dict[str, Any]  # a CreateTable request
    ttl_attribute: str

    @property
    def name(self) -> str:
        return str(self.definition["TableName"])


@dataclass(frozen=True)
class StreamSource:
    """How the table's stream is delivered to the worker."""

    function: str
    batch_size: int
    retries: int
    filters: tuple[dict[str, Any], ...]

    def wants(self, record: Mapping[str, Any]) -> bool:
        return not self.filters or any(_fits(pattern, record) for pattern in self.filters)


@dataclass(frozen=True)
class QueueSource:
    """How the queue of webhooks is delivered to their function."""

    function: str
    url: str
    batch_size: int
    visibility_seconds: int


@dataclass(frozen=True)
class Stack:
    parameters: dict[str, str]
    environment: dict[str, str]
    functions: dict[str, str]  # logical id to handler
    timeouts: dict[str, int]  # logical id to seconds
    routes: dict[str, str]  # path to logical id; each takes every method
    table: Table
    stream: StreamSource
    queue: QueueSource

    def match(self, raw_path: str) -> Match:
        found, parameters = self._paths.match(unquote(raw_path).removesuffix("/"))
        if not found:
            return Match(self.routes[DEFAULT_ROUTE], DEFAULT_ROUTE, {})
        return Match(self.routes[found["ANY"]], f"ANY {found['ANY']}", parameters)

    @cached_property
    def _paths(self) -> PathTable[str]:
        return PathTable(("ANY", path, path) for path in self.routes if path != DEFAULT_ROUTE)


def load_stack(params: Mapping[str, str]) -> Stack:
    parameters = template.parameter_values(params)
    shared = template.document()["Globals"]["Function"]
    variables = template.resolve(shared["Environment"]["Variables"], parameters)
    functions = _resources("AWS::Serverless::Function")
    (table,) = _resources("AWS::DynamoDB::Table").values()
    ((worker, source),) = _events(functions, "DynamoDB")
    ((sender, queue),) = _events(functions, "SQS")
    visibility = _resources("AWS::SQS::Queue")["WebhookQueue"]["VisibilityTimeout"]
    return Stack(
        parameters=parameters,
        environment={name: str(value) for name, value in variables.items()},
        functions={name: function["Handler"] for name, function in functions.items()},
        timeouts={name: function.get("Timeout", shared["Timeout"]) for name, function in functions.items()},
        routes={event.get("Path", DEFAULT_ROUTE): name for name, event in _events(functions, "HttpApi")},
        table=_table(variables["TABLE_NAME"], table),
        stream=StreamSource(
            function=worker,
            batch_size=source["BatchSize"],
            retries=source["MaximumRetryAttempts"],
            filters=tuple(json.loads(each["Pattern"]) for each in source["FilterCriteria"]["Filters"]),
        ),
        queue=QueueSource(sender, variables["WEBHOOK_QUEUE_URL"], queue["BatchSize"], visibility),
    )


def _resources(of_type: str) -> dict[str, Any]:
    resources = template.document()["Resources"]
    return {name: resource["Properties"] for name, resource in resources.items() if resource["Type"] == of_type}


def _events(functions: Mapping[str, Any], of_type: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, function in functions.items():
        for event in function.get("Events", {}).values():
            if event["Type"] == of_type:
                yield name, event["Properties"]


def _table(name: str, properties: Mapping[str, Any]) -> Table:
    definition = {
        "TableName": name,
        "StreamSpecification": {"StreamEnabled": True, **properties["StreamSpecification"]},
        **{field: properties[field] for field in _CREATE_TABLE_FIELDS},
    }
    return Table(definition, properties["TimeToLiveSpecification"]["AttributeName"])


def _fits(pattern: Any, value: Any) -> bool:
    """Lambda's event filtering, for patterns that list exact values."""
    if isinstance(pattern, list):
        return value in pattern
    return isinstance(value, Mapping) and all(_fits(each, value.get(name)) for name, each in pattern.items())
