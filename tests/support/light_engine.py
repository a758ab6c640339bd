"""The engine of the in-process tests: MiniStack behind the least HTTP that the AWS clients need.

A full HTTP server costs about as much CPU as MiniStack itself. The tests of `tenantry serve` still go through one.
"""

import asyncio
import gc
import json
import os
import socket
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from functools import partial

from tenantry_cli.local import asgi, children, engine
from tests.support.docs import ROOT


@contextmanager
def light_engine():
    """Yields its endpoint. A call that comes before the engine is ready waits for it."""
    inherited = {name: value for name, value in os.environ.items() if name.startswith(engine._INHERITED)}
    with socket.create_server(("127.0.0.1", 0), backlog=socket.SOMAXCONN) as listener:
        port = listener.getsockname()[1]
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, json.dumps({"socket": listener.fileno()})],
            stdin=subprocess.PIPE,  # it exits when this closes
            pass_fds=[listener.fileno()],
            env=inherited | engine._SETTINGS | {"GATEWAY_PORT": str(port)},
            cwd=ROOT,
        )
    with process:
        try:
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


async def _converse(handler, reader, writer):
    writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with closing(writer), suppress(asyncio.IncompleteReadError, ConnectionError):
        while True:
            start, *lines = (await reader.readuntil(b"\r\n\r\n")).rstrip().split(b"\r\n")
            method, target, _ = start.split()
            path, _, query = target.partition(b"?")
            headers = {name.lower(): value.strip() for name, _, value in (line.partition(b":") for line in lines)}
            scope = {"type": "http", "method": method.decode(), "path": path.decode(), "query_string": query}
            body = await reader.readexactly(int(headers.get(b"content-length", 0)))
            response = await handler(asgi.Request(scope | {"headers": list(headers.items())}, body))
            sent = {name.lower(): value for name, value in response.headers}
            sent[b"content-length"] = b"%d" % len(response.body)
            head = b"".join(b"%b: %b\r\n" % each for each in sent.items())
            writer.write(b"HTTP/1.1 %d \r\n%b\r\n%b" % (response.status, head, response.body))


async def _serve(orders):
    from ministack.app import app

    gc.set_threshold(20_000)  # its tables only grow
    listener = socket.socket(fileno=orders["socket"])
    server = await asyncio.start_server(partial(_converse, asgi.handler_of(app)), sock=listener, backlog=1024)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(_serve(children.take_orders()))
