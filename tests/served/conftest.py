"""These tests speak HTTP to `tenantry serve`, with real processes that really run at once."""

import pytest

from tests.support.server import checked_server
from tests.support.world import new_team


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with checked_server(tmp_path_factory.mktemp("served") / "data", "--workers", "4") as server:
        yield server


@pytest.fixture
def team(server):
    return new_team(server.api)


@pytest.fixture
def large_team(server, team):
    server.admin("set-tier", team.id, "enterprise").check_returncode()
    return team


@pytest.fixture(scope="package")
def root(server):
    return server.new_root_key()
