"""`tenantry serve`: starts the parts in order, watches them, and stops them in the reverse order."""

import os
import signal
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from tenantry.base.aws import clients

from ..admin.check import resume_background_work
from ..stack import Stack, load_stack
from ..terminal import Failure, say, warn
from . import folder, isolation, resources
from .engine import Durable, Engine
from .gateway import Gateway
from .instances import Instances
from .queue import QueuePump
from .stream import StreamPump, showing_events
from .welcome import welcome

# The embedded Secrets Manager has none of the team's secrets, so these come from the environment.
_GITHUB_SECRET, _OIDC_SECRET = "TENANTRY_GITHUB_CLIENT_SECRET", "TENANTRY_OIDC_CLIENT_SECRET"


def serve(
    port: int, data: Path, workers: int, params: Mapping[str, str], dynamodb_endpoint: str | None, dns: str
) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:  # as it is under nohup
            signal.signal(ending, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as running:
        gateway = running.enter_context(Gateway(port))
        stack = _local_stack(params, gateway.url)
        data_folder = running.enter_context(folder.occupied(data))

        engine = Engine(None if dynamodb_endpoint else Durable(stack.table, data), show_mail=True)
        running.callback(engine.stop)
        environment = stack.environment | isolation.aws_settings(engine.endpoint, dynamodb_endpoint)
        environment |= {"LOCAL_WEBHOOKS": "true", "DNS_SERVER": dns}
        isolation.isolate(environment | {"POWERTOOLS_METRICS_DISABLED": "true"})

        # The worker has an instance to itself, so that a long sweep holds up no request.
        api, worker = Instances(stack, workers), Instances(stack, 1)
        running.callback(api.stop)
        running.callback(worker.stop)
        engine.wait_until_ready()
        _create_resources(stack, data_folder, dynamodb_endpoint)
        resume_background_work()

        data_folder.announce(environment)
        say(welcome(gateway.url, data_folder))
        for pump in (StreamPump(stack, showing_events(worker.invoke)), QueuePump(stack)):
            _in_background(pump.run)
            running.callback(pump.stop)
        _in_background(lambda: gateway.serve(stack, api.invoke))
        running.callback(gateway.shutdown)

        while engine.is_alive:
            time.sleep(0.2)
        raise Failure("The local database stopped. Start the server again. No acknowledged write was lost.")


def _local_stack(params: Mapping[str, str], url: str) -> Stack:
    defaults = {"Stage": "local", "PublicUrl": url, "MailFrom": "tenantry@example.com"}
    oidc = {"OidcClientSecretArn": "tenantry-oidc-client-secret"} if os.environ.get(_OIDC_SECRET) else {}
    github = {"GitHubClientSecretArn": "tenantry-github-client-secret"} if params.get("GitHubClientId") else {}
    if github and _GITHUB_SECRET not in os.environ:
        warn(f"Set {_GITHUB_SECRET} to your OAuth app's client secret. Otherwise every GitHub sign-in will fail.")
    return load_stack({**defaults, **params, **oidc, **github})


def _create_resources(stack: Stack, data: folder.DataFolder, dynamodb_endpoint: str | None) -> None:
    try:
        resources.create_resources(stack, clients.client, data.session_secret, data.data_secret)
    except clients.AWS_ERRORS as error:
        raise Failure(f"Could not create the table in {dynamodb_endpoint or 'the local database'}: {error}") from None
    if name := stack.environment["GITHUB_CLIENT_SECRET_ARN"]:
        resources.create_secret(name, os.environ.get(_GITHUB_SECRET) or "unset", clients.client)
    if secret := os.environ.get(_OIDC_SECRET):
        resources.create_secret(stack.environment["OIDC_CLIENT_SECRET_ARN"], secret, clients.client)


def _in_background(work: Callable[[], None]) -> None:
    threading.Thread(target=work, daemon=True).start()
