import json
import re
import shlex
import shutil
import socket
import textwrap
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import time_machine

from tenantry.access.credentials import grant_tokens
from tenantry.base.instance import Instance
from tests.support import secrets_seen
from tests.support.docs import ROOT
from tests.support.providers import LoopbackServer

PROGRAMS = Path(__file__).with_name("programs")

needs_node = pytest.mark.skipif(
    not (shutil.which("node") and (ROOT / "node_modules/openid-client").exists()),
    reason="run `make node_modules/.installed`",
)
# Each device flow waits five seconds for its next poll, so only the recipe's runs every time.
only_in_soak = pytest.mark.skipif("not config.getoption('--soak')", reason="`make soak` runs it")


class Landing(LoopbackServer):
    """Somewhere for the browser to come back to. The test then hands the address to the client."""

    def answer(self, *_):
        return 200, b"Back", {"content-type": "text/html"}

    def reached_by(self, page):
        page.wait_for_url(f"{self.url}/**")
        return page.url


def printed(page, heading, language):
    """The first block of that language after the heading, on a page of docs/."""
    section = (ROOT / "docs" / page).read_text().partition(f"# {heading}\n")[2]
    return textwrap.dedent(re.search(rf"```{language}\n(.+?)```", section, re.DOTALL)[1])


def create_app(server, *arguments):
    """Returns the environment that the recipes read."""
    made = server.facts(*arguments)
    secrets_seen.note(made)
    client = {"CLIENT_ID": made["client_id"], "CLIENT_SECRET": made.get("client_secret") or ""}
    return client | {"TENANTRY_URL": server.url, "SESSION_SECRET": "s" * 64}


def create_app_as_printed(server, heading):
    """A loopback redirect URI may use any port, so the printed one needs no change."""
    command = printed("guides/sign-in-recipes.md", heading, "sh").removeprefix("tenantry admin --data .tenantry ")
    return create_app(server, *shlex.split(command))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def expired_twin(server, access_token):
    """The token that the same grant would have got two hours ago. A test cannot move the server's clock."""
    with Instance(json.loads((server.data / "running.json").read_text())).active():
        token = grant_tokens.read(access_token, grant_tokens.ACCESS)
        with time_machine.travel(time.time() - 2 * grant_tokens.ACCESS_LIFETIME):
            return grant_tokens.access_token_for(SimpleNamespace(user_id=token.user_id, id=token.grant_id))
