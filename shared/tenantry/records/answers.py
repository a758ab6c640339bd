"""The first answer to a request with an `Idempotency-Key`."""

from dataclasses import dataclass

from tenantry.base.clock import Timestamp
from tenantry.table import dynamo
from tenantry.table.attributes import to_attributes
from tenantry.table.kinds import Kind, Ref


@dataclass(frozen=True)
class Answer:
    scope_id: str
    slot: str
    request_digest: str
    sealed: str
    expires_at: Timestamp


ANSWER = Kind("answer", Answer, key=("{scope_id}", "answer#{slot}"), expires=lambda answer: answer.expires_at)


def reseal(ref: Ref[Answer], sealed: str) -> None:
    change = {
        "UpdateExpression": "SET sealed = :sealed",
        "ConditionExpression": "attribute_exists(pk)",
        "ExpressionAttributeValues": to_attributes({":sealed": sealed}),
    }
    dynamo.update(ref.address, change)
