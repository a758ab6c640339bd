"""The stack in this process: the template's routes and handlers, over an engine in a process of its own.

Every invocation is also held to its function's IAM policy, and every answer to the OpenAPI document.
"""

import json
import os
import pkgutil
import secrets
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from unittest.mock import patch

import botocore.session

from tenantry.base import instance
from tenantry.base.aws import clients, timeouts
from tenantry.base.settings import Settings
from tenantry_cli.local import isolation, resources
from tenantry_cli.local.engine import Engine
from tenantry_cli.local.events import LambdaContext, http_event, http_reply
from tenantry_cli.local.stream import StreamPump
from tenantry_cli.stack import load_stack
from tests.support import documented, iam
from tests.support.client import Answer
from tests.support.wiretap import wiretap

PARAMS = {"AuthAttemptsPerMinute": "1000000", "MailFrom": "tenantry@example.com"}
STACK = load_stack(PARAMS)
HOST = "id.example.com"

untapped_client = cache(botocore.session.get_session().create_client)
"""For a test's own calls to the engine, which no wiretap sees."""


@contextmanager
def running():
    with Engine() as engine:
        use(engine.endpoint)
        yield


def use(endpoint):
    """Points this process at an engine, and creates the stack's resources there."""
    isolation.isolate(STACK.environment | isolation.aws_settings(endpoint))
    os.environ["POWERTOOLS_METRICS_DISABLED"] = "true"
    wiretap.attach(clients.session())
    resources.create_resources(STACK, untapped_client)


@contextmanager
def configured(**params):
    """Yields the stack that these template parameters make, and runs the handlers under it."""
    stack = load_stack(PARAMS | params)
    try:
        with patch.dict(os.environ, stack.environment):
            instance.current().forget(Settings)
            yield stack
    finally:
        instance.current().forget(Settings)


@contextmanager
def own_table(**params):
    """As `configured`, over an empty table and stream."""
    name = f"own-{secrets.token_hex(4)}"
    with configured(ExistingTableName=name, ExistingTableStreamArn="unused", **params) as stack:
        resources.create_table(stack.table, untapped_client("dynamodb"))
        yield stack
        untapped_client("dynamodb").delete_table(TableName=name)


def invoke(function, event, seconds=None):
    handler = pkgutil.resolve_name(STACK.functions[function])
    with wiretap.invocation() as calls:
        result = handler(event, LambdaContext(seconds or STACK.timeouts[function] * timeouts.FACTOR))
    iam.assert_allowed(function, calls)
    return json.loads(json.dumps(result))


def run_worker(stack=STACK, invoke=invoke):
    """Hands the worker all that the stream holds, and all that the worker adds to it."""
    StreamPump(stack, invoke).drain()


def event_for(method, target, headers, body=b"", source_ip="127.0.0.1"):
    match = STACK.match(target.partition("?")[0])
    return match.function, http_event(method, target, {"host": HOST, **headers}.items(), body, source_ip, match)


@dataclass(frozen=True)
class Gateway:
    source_ip: str = "127.0.0.1"

    def from_address(self, source_ip):
        return Gateway(source_ip)

    def __call__(self, method, target, headers, body):
        reply = http_reply(invoke(*event_for(method, target, headers, body, self.source_ip)))
        cookies = [value for name, value in reply.headers if name == "set-cookie"]
        answer = Answer(reply.status, dict(reply.headers), reply.body, cookies)
        documented.assert_documented(method, target.partition("?")[0], answer)
        return answer
