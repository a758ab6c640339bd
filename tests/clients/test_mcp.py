"""The official MCP clients, and the server of docs/guides/mcp.md as it is printed."""

import sys

import pytest

from tests.browser.driving import click, submit_sign_in
from tests.clients.support import PROGRAMS, expired_twin, needs_node, printed
from tests.support import secrets_seen
from tests.support.programs import Program

pytestmark = pytest.mark.proof


@pytest.fixture(scope="module", autouse=True)
def mcp_server(tmp_path_factory, server, mcp_listener, resource):
    folder, socket = tmp_path_factory.mktemp("mcp"), mcp_listener.fileno()
    recipe = printed("guides/mcp.md", "An MCP server", "python").replace("https://id.example.com", server.url)
    (folder / "server.py").write_text(recipe.replace("https://api.acme.example/mcp", resource))
    with Program(
        sys.executable, "-m", "uvicorn", "server:app", "--fd", socket, cwd=folder, pass_fds=[socket]
    ) as served:
        served.prints("Application startup complete")
        yield
        assert "Traceback" not in served.output


@pytest.fixture(params=["python", *(pytest.param(major, marks=needs_node, id=f"typescript {major}") for major in "12")])
def agent(request, resource, landing):
    if request.param == "python":
        command = sys.executable, PROGRAMS / "mcp_client.py", resource
    else:
        command = "node", PROGRAMS / "mcp_client.mjs", request.param, resource, f"{landing.url}/callback"
    with Program(*command) as agent:
        yield agent


@pytest.fixture
def allow(agent, page, landing):
    def allow(project):
        page.get_by_label("Project").select_option(project)
        click(page, "Allow")
        page.wait_for_url(lambda url: "/dashboard/" not in url)
        if page.url.startswith(f"{landing.url}/"):  # the Python client listens for the callback itself
            agent.type(page.url)

    return allow


def test_an_agent_connects_outlives_its_token_and_asks_again_once_revoked(server, resource, team, page, agent, allow):
    project = team.project()
    page.goto(agent.reports("visit"))
    submit_sign_in(page, team.owner)
    allow(project)
    assert agent.reports("started") == f"Started first in {project}"

    token = agent.reports("expire")
    secrets_seen.note({"access_token": token})
    expired = expired_twin(server, token)
    server.api.using(expired).get("/v1/verify/caller", resource=resource).refused(401, "unauthorized", "has expired")
    agent.type(expired)
    assert agent.reports("started") == [f"Started {name} in {project}" for name in "abc"]

    agent.reports("revoke")
    (grant,) = team.owner.every("/v1/me/grants")
    assert team.owner.delete(f"/v1/me/grants/{grant['id']}").status < 300
    agent.type()
    page.goto(agent.reports("visit"))
    allow(team.default)
    assert agent.reports("started") == f"Started last in {team.default}"
