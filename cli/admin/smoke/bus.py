"""Listens on the stage's event bus as a team would: with a rule, and a queue as its target."""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from tenantry.base.aws import clients
from tenantry.base.settings import settings
from tenantry.features.audit.events import SOURCE

from .trial import Trial, require


def listen(trial: Trial) -> Callable[[], list[Any]]:
    """Returns a function that waits a moment for events about the trial's project."""
    sqs, events = clients.client("sqs"), clients.client("events")
    trial.made.append(("the SQS queue", partial(_remove_queue, trial.name)))
    queue = sqs.create_queue(QueueName=trial.name)["QueueUrl"]
    queue_arn = sqs.get_queue_attributes(QueueUrl=queue, AttributeNames=["QueueArn"])["Attributes"]["QueueArn"]

    trial.made.append(("the EventBridge rule", partial(_remove_rule, trial.name)))
    bus, pattern = settings().event_bus_name, {"source": [SOURCE], "detail": {"project_id": [trial.project_id]}}
    rule_arn = events.put_rule(Name=trial.name, EventBusName=bus, EventPattern=json.dumps(pattern))["RuleArn"]
    sqs.set_queue_attributes(QueueUrl=queue, Attributes={"Policy": _letting_in(rule_arn, queue_arn)})
    added = events.put_targets(Rule=trial.name, EventBusName=bus, Targets=[{"Id": "queue", "Arn": queue_arn}])
    require(
        not added.get("FailedEntries"),
        f"The EventBridge rule's target could not be added: {added.get('FailedEntries')}",
    )

    def received() -> list[Any]:
        messages = sqs.receive_message(QueueUrl=queue, WaitTimeSeconds=2, MaxNumberOfMessages=10).get("Messages", [])
        return [json.loads(message["Body"]) for message in messages]

    return received


def _letting_in(rule_arn: str, queue_arn: str) -> str:
    statement = {
        "Effect": "Allow",
        "Principal": {"Service": "events.amazonaws.com"},
        "Action": "sqs:SendMessage",
        "Resource": queue_arn,
        "Condition": {"ArnEquals": {"aws:SourceArn": rule_arn}},
    }
    return json.dumps({"Version": "2012-10-17", "Statement": [statement]})


def _remove_queue(name: str) -> None:
    sqs = clients.client("sqs")
    with suppress(sqs.exceptions.QueueDoesNotExist):
        sqs.delete_queue(QueueUrl=sqs.get_queue_url(QueueName=name)["QueueUrl"])


def _remove_rule(name: str) -> None:
    events, bus = clients.client("events"), settings().event_bus_name
    with suppress(events.exceptions.ResourceNotFoundException):
        events.remove_targets(Rule=name, EventBusName=bus, Ids=["queue"])
        events.delete_rule(Name=name, EventBusName=bus)
