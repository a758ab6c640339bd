"""The baseline: a bare handler that imports boto3 and makes one consistent GetItem."""

import os
from typing import Any

import boto3

_dynamodb = boto3.client("dynamodb")


def handler(event: dict[str, Any], _context: object) -> dict[str, Any]:
    item = _dynamodb.get_item(TableName=os.environ["TABLE_NAME"], Key=event["key"], ConsistentRead=True)["Item"]
    return {"statusCode": 200, "body": item["id"]["S"]}
