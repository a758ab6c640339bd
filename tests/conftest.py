"""The suite runs the real handlers in this process, against one MiniStack for each pytest worker."""

import gc
import json
import logging
import os
import secrets
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from logging.handlers import BufferingHandler
from unittest.mock import patch

import hypothesis
import pytest
import time_machine
from argon2 import PasswordHasher

# No test may depend on the machine's speed. Set before the product is imported, and inherited by every process.
os.environ["TENANTRY_TIMEOUT_FACTOR"] = "15"

from tenantry.access.metering.counts import Counts
from tenantry.base import instance
from tenantry.base.clock import timestamp
from tenantry.base.settings import Settings
from tenantry.base.telemetry import json_logger
from tenantry.features.accounts import passwords
from tenantry.sdk import background
from tenantry.table import dynamo
from tenantry_cli.admin.check import check_table
from tests.support import secrets_seen, stage
from tests.support.client import Client
from tests.support.light_engine import light_engine
from tests.support.mail import open_mailbox
from tests.support.providers import GitHub
from tests.support.world import new_root_key, new_team


def pytest_addoption(parser):
    parser.addoption("--soak", action="store_true", help="run the proofs in full, and with a new seed")


def pytest_configure(config):
    soak = config.getoption("--soak")
    hypothesis.settings.register_profile(
        "tenantry",
        max_examples=2000 if soak else 100,
        derandomize=not soak,
        database=None,
        deadline=None,
        print_blob=True,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    hypothesis.settings.load_profile("tenantry")


def pytest_collection_finish():
    """What has been imported stays, so the garbage collector need not go through it again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def soak(request):
    return request.config.getoption("--soak")


@pytest.fixture(scope="session")
def logs():
    """Returns all that the functions have logged so far, as the lines that CloudWatch would get."""
    records = BufferingHandler(capacity=10**9)
    logging.getLogger("tenantry").addHandler(records)
    return lambda: [json_logger().registered_formatter.format(record) for record in records.buffer]


@pytest.fixture(scope="session")
def cheap_hashing():
    """Argon2 at its lowest cost, in this process only. Yields the product's own hasher."""
    real = passwords._hasher
    with patch.object(passwords, "_hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1)):
        yield real


@pytest.fixture
def real_hashing(cheap_hashing, monkeypatch):
    """For a test of the cost at which passwords are stored."""
    monkeypatch.setattr(passwords, "_hasher", cheap_hashing)


@pytest.fixture(scope="session")
def api(logs, cheap_hashing):
    """A client with no credential. When the suite is done, its table must be sound and must hold no secret."""
    with light_engine() as endpoint:
        stage.use(endpoint)
        yield Client(stage.Gateway())
        assert not secrets_seen.found_in(json.dumps([list(dynamo.scan()), logs()], ensure_ascii=False))
        stage.run_worker()
        report = check_table()
        assert (report.problems, report.sweeps_pending) == ([], 0)


@pytest.fixture(autouse=True)
def _no_counts_of_earlier_tests():
    """Or they would fall due, and be written, in the middle of this one."""
    background.close_all()
    instance.current().forget(Counts)


@pytest.fixture
def team(api):
    return new_team(api)


@pytest.fixture
def root(api):
    """A test that applies a product file asks for `own_stack` first."""
    return new_root_key(api)


@pytest.fixture
def jobs(own_stack, root):
    """A product file with permissions."""
    roles = {"jobs:read": "viewer", "jobs:write": "member", "jobs:purge": "admin", "billing": "owner"}
    root.apply(permissions={name: {"role": role} for name, role in roles.items()})


@pytest.fixture
def served_locally(monkeypatch):
    """As under `tenantry serve`, outgoing calls may go to loopback."""
    monkeypatch.setenv("LOCAL_WEBHOOKS", "true")
    instance.current().forget(Settings)
    yield
    monkeypatch.delenv("LOCAL_WEBHOOKS")
    instance.current().forget(Settings)


@pytest.fixture
def configure(api):
    """Sets template parameters for the rest of the test."""
    with ExitStack() as settings:
        params = {"ExistingTableName": os.environ["TABLE_NAME"], "ExistingTableStreamArn": "unused"}

        def configure(**more):
            params.update(more)
            settings.enter_context(stage.configured(**params))

        yield configure


@pytest.fixture
def own_stack(api):
    """An empty table and stream, for a test that looks at all of them, or breaks them. Ask for it first."""
    with stage.own_table() as stack:
        yield stack


@pytest.fixture
def engine_client(api):
    return stage.untapped_client


class Clock:
    """Runs on as usual, and jumps when told to. Only forward, so that the engine's own TTL never fires early."""

    def __init__(self, traveller):
        self._traveller = traveller

    def forward(self, **delta):
        self._traveller.shift(timedelta(**delta))

    def to_next_hour(self):
        """For tests that must not meet the end of a rate limit's window."""
        now = datetime.now(UTC)
        self.forward(hours=1, minutes=-now.minute, seconds=-now.second)

    def in_(self, **delta):
        return timestamp(datetime.now(UTC) + timedelta(**delta))


@pytest.fixture
def clock():
    with time_machine.travel(datetime.now(UTC)) as traveller:
        yield Clock(traveller)


@pytest.fixture
def mailbox():
    with open_mailbox() as mails_to:
        yield mails_to


@pytest.fixture
def github(configure, engine_client):
    secret = engine_client("secretsmanager").create_secret(Name=secrets.token_hex(8), SecretString=GitHub.CLIENT_SECRET)
    with GitHub() as github:
        configure(GitHubClientId=github.CLIENT_ID, GitHubClientSecretArn=secret["ARN"], GitHubApiUrl=github.url)
        yield github
