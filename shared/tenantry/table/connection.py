"""One call to DynamoDB, and what each way of failing means."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

from botocore.exceptions import BotoCoreError, ClientError

from tenantry.base import aws
from tenantry.base.errors import Unavailable
from tenantry.table import backoff

_CONDITION_FAILED = frozenset({"ConditionalCheckFailedException", "TransactionCanceledException"})
_THROTTLED_ACTION = frozenset({"ProvisionedThroughputExceeded", "ThrottlingError"})
_TURNED_AWAY = frozenset(
    {
        "ProvisionedThroughputExceededException",
        "RequestLimitExceeded",
        "ThrottlingException",
        "TransactionConflictException",
    }
)


class TableUnavailable(Unavailable):
    def __init__(self) -> None:
        super().__init__("The data store")


class Transient(TableUnavailable):
    """Worth another try. When `maybe_applied`, the call may have taken effect all the same."""

    def __init__(self, *, maybe_applied: bool) -> None:
        super().__init__()
        self.maybe_applied = maybe_applied


class Rejected(Exception):
    """A condition did not hold, or a transaction was cancelled: then `reasons` has a code for each action."""

    def __init__(self, reasons: list[str]) -> None:
        super().__init__(reasons)
        self.reasons = reasons


def tries() -> Iterator[int]:
    return backoff.attempts(most=7, seconds=5)


def call(operation: str, **request: Any) -> Any:
    """Sends until it is answered. Only for calls that do no harm when they land twice."""
    failure = None
    for _ in tries():
        try:
            return send(operation, **request)
        except Transient as transient:
            failure = transient
    raise TableUnavailable from failure


def send(operation: str, **request: Any) -> Any:
    """Sends once."""
    try:
        return getattr(client(), operation)(**request)
    except BotoCoreError as error:
        raise Transient(maybe_applied=True) from error
    except ClientError as error:
        code = error.response["Error"].get("Code")
        reasons = [reason["Code"] for reason in error.response.get("CancellationReasons", [])]
        # A throttled transaction is sent again as it is. Deciding again would add reads to an overloaded table.
        if code in _TURNED_AWAY or (
            _THROTTLED_ACTION.intersection(reasons) and "ConditionalCheckFailed" not in reasons
        ):
            raise Transient(maybe_applied=False) from error
        if code in _CONDITION_FAILED:
            raise Rejected(reasons) from error
        if code == "TransactionInProgressException" or error.response["ResponseMetadata"]["HTTPStatusCode"] >= 500:
            raise Transient(maybe_applied=True) from error
        if code == "ValidationException":
            raise  # our mistake, not an outage
        raise TableUnavailable from error


@cache
def client() -> Any:
    dynamodb = aws.client("dynamodb", attempts=1)
    dynamodb.meta.events.register("before-parse.dynamodb", _parse_as_plain_json)
    return dynamodb


def _parse_as_plain_json(response_dict: dict[str, Any], customized_response_dict: dict[str, Any], **_: object) -> None:
    """botocore walks a schema for every attribute only to decode binary values, and the table holds none."""
    if response_dict["status_code"] == 200:
        try:
            customized_response_dict.update(json.loads(response_dict["body"]))
        except ValueError as error:
            raise Transient(maybe_applied=True) from error
        response_dict["body"] = b"{}"
