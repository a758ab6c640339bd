import os
import subprocess
import sys

import pytest

from tenantry_cli.local import isolation
from tests.support import stage
from tests.transport.peers import Peer

_START = """
import sys
sys.addaudithook(lambda event, _: event == "socket.connect" and print("connect"))
import tenantry_functions.verify.app
print("ready")
from tenantry.table import connection
connection.send("query")
"""


@pytest.mark.parametrize(("variables", "steps"), [(stage.STACK.environment, "connect ready"), ({}, "ready connect")])
def test_a_function_connects_before_its_first_request_but_not_when_a_tool_imports_it(variables, steps):
    with Peer() as peer:
        kept = {name: value for name, value in os.environ.items() if name not in stage.STACK.environment}
        env = kept | variables | isolation.aws_settings(peer.url)
        assert subprocess.check_output([sys.executable, "-c", _START], env=env, text=True).split() == steps.split()
