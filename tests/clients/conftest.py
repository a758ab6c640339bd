"""Other people's OAuth clients, unmodified, against one `tenantry serve` and one Chromium."""

import socket
import tomllib

import pytest

from tests.browser.driving import chromium
from tests.clients.support import Landing, printed
from tests.support.server import checked_server
from tests.support.world import new_team


@pytest.fixture(scope="package")
def mcp_listener():
    """Bound first, since the product file must name the MCP server's address."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


@pytest.fixture(scope="package")
def resource(mcp_listener):
    return f"http://127.0.0.1:{mcp_listener.getsockname()[1]}/mcp"


@pytest.fixture(scope="package")
def server(tmp_path_factory, resource):
    folder = tmp_path_factory.mktemp("clients")
    product = printed("guides/mcp.md", "An MCP server", "toml")
    (folder / "product.toml").write_text(product.replace(tomllib.loads(product)["mcp"]["resources"][0], resource))
    with checked_server(folder / "data") as server:
        server.facts("apply", folder / "product.toml")
        yield server


@pytest.fixture
def team(server):
    return new_team(server.api)


@pytest.fixture(scope="package")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


@pytest.fixture
def landing():
    with Landing() as landing:
        yield landing
