"""What DynamoDB can do to a call."""

import json

TRANSACTION = "TransactWriteItems"
FAULTS = []


def fault(*operations):
    def register(answer):
        answer.operations = operations or ("BatchGetItem", "Query", "UpdateItem", TRANSACTION)
        FAULTS.append(answer)
        return answer

    return register


def _cancelled(call, code):
    reasons = [{"Code": code}, *({"Code": "None"} for _ in call.body["TransactItems"][1:])]
    return call.fail("TransactionCanceledException", CancellationReasons=reasons)


@fault(TRANSACTION, "UpdateItem")
def conflict(call):
    if call.operation == TRANSACTION:
        return _cancelled(call, "TransactionConflict")
    return call.fail("TransactionConflictException")


@fault()
def throttle(call):
    return call.fail("ProvisionedThroughputExceededException")


@fault(TRANSACTION)
def throttle_of_one_action(call):
    return _cancelled(call, "ThrottlingError")


@fault("BatchGetItem")
def unprocessed_keys(call):
    ((table, read),) = call.body["RequestItems"].items()
    done, left = read["Keys"][1::2], read["Keys"][::2]
    served = (
        json.loads(call.send({"RequestItems": {table: read | {"Keys": done}}}).content) if done else {"Responses": {}}
    )
    return call.answer(served | {"UnprocessedKeys": {table: {"Keys": left}}})


@fault("Query")
def short_page(call):
    return call.send(call.body | {"Limit": 1})


@fault()
def timeout(call):
    raise TimeoutError


@fault(TRANSACTION)
def refused_connection(call):
    raise ConnectionRefusedError


@fault(TRANSACTION, "UpdateItem")
def lost_reply(call):
    call.send()
    timeout(call)


@fault(TRANSACTION)
def lost_reply_of_an_engine_that_forgets_the_token(call):
    call.send({"TransactItems": call.body["TransactItems"]})
    timeout(call)


@fault(TRANSACTION, "UpdateItem")
def error_after_the_write(call):
    call.send()
    return call.fail("InternalServerError", 500)


@fault(TRANSACTION, "UpdateItem")
def damaged_reply(call):
    return call.send()._replace(crc32="1")
