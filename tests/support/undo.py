"""Puts the table back as it was, so that many changes can each be tried on one scene."""

import os
from contextlib import contextmanager

import urllib3

from tenantry.base.settings import settings
from tenantry.records.stage import product
from tenantry.table.attributes import from_attributes
from tenantry_cli.local.isolation import ACCESS_KEY, REGION
from tests.support.wiretap import wiretap

_AUTHORIZATION = f"AWS4-HMAC-SHA256 Credential={ACCESS_KEY}/20120810/{REGION}/dynamodb/aws4_request"
_pool = urllib3.PoolManager(retries=False)


def address_of(action):
    key = action.get("Key") or action["Item"]
    return key["pk"]["S"], key["sk"]["S"]


def actions_of(call):
    """Each action of a write, with its verb."""
    if call.operation == "TransactWriteItems":
        return [part for each in call.body["TransactItems"] for part in each.items()]
    return [("Update", call.body)] if call.operation == "UpdateItem" else []


@contextmanager
def undone():
    """Yields a function that tells what has changed so far: each address, with its item or None."""
    before = {}

    def note_what_is_about_to_change(call):
        written = {address_of(action) for verb, action in actions_of(call) if verb != "ConditionCheck"}
        before.update(_read(written - before.keys()))

    def changes():
        now = _read(before)
        return {address: item and from_attributes(item) for address, item in now.items() if item != before[address]}

    try:
        with wiretap.intercept(note_what_is_about_to_change):
            yield changes
    finally:
        if any(address[0] == product.STAGE for address in before):
            product._kept.clear()
        writes = [
            {"PutRequest": {"Item": item}} if item else {"DeleteRequest": {"Key": _key(address)}}
            for address, item in before.items()
        ]
        for start in range(0, len(writes), 25):
            _call("BatchWriteItem", {settings().table_name: writes[start : start + 25]})


def _key(address):
    return {"pk": {"S": address[0]}, "sk": {"S": address[1]}}


def _read(addresses):
    table, found = settings().table_name, []
    for start in range(0, len(addresses), 100):
        request = {table: {"Keys": [_key(address) for address in list(addresses)[start : start + 100]]}}
        found += _call("BatchGetItem", request)["Responses"][table]
    return dict.fromkeys(addresses) | {address_of({"Item": item}): item for item in found}


def _call(operation, items):
    """Past the wiretap, and without botocore, which would cost more than the request that is being undone."""
    headers = {"x-amz-target": f"DynamoDB_20120810.{operation}", "authorization": _AUTHORIZATION}
    url = os.environ["AWS_ENDPOINT_URL_DYNAMODB"]
    response = _pool.request("POST", url, json={"RequestItems": items}, headers=headers)
    assert response.status == 200, response.data
    return response.json()
