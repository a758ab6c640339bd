"""The embedded AWS: MiniStack in a child process, on a free loopback port."""

import os
import socket
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple, Self

from ..stack import Table
from ..terminal import Failure
from .children import Child

# MiniStack has settings that relay mail, save state or listen elsewhere, so it inherits only what Python needs.
_INHERITED = ("PATH", "HOME", "LANG", "LC_", "LD_", "DYLD_", "PYTHON", "TMPDIR")
_SETTINGS = {
    "BIND_HOST": "127.0.0.1",
    "SFTP_ENABLED": "0",
    "IOT_MTLS_ENABLED": "0",
    "DOCKER_HOST": "unix:///nonexistent/docker.sock",
    "AWS_EC2_METADATA_DISABLED": "true",
    "LOG_LEVEL": "ERROR",
}


class Durable(NamedTuple):
    """A table that the engine keeps in a data folder."""

    table: Table
    folder: Path


class Engine:
    """Starts at once; entering it waits until it answers. Without `durable`, everything is in memory."""

    def __init__(self, durable: Durable | None = None, *, show_mail: bool = False) -> None:
        orders = {
            "show_mail": show_mail,
            "table": durable.table.definition if durable else None,
            "folder": str(durable.folder) if durable else None,
        }
        environment = {name: value for name, value in os.environ.items() if name.startswith(_INHERITED)} | _SETTINGS
        # Bound here and handed down, so that nobody can take the port in between.
        with socket.create_server(("127.0.0.1", 0), backlog=socket.SOMAXCONN) as listener:
            self._port = listener.getsockname()[1]
            environment["GATEWAY_PORT"] = str(self._port)  # for the addresses that it hands out
            self._child = Child("engine_process", listener.fileno(), orders, environment)
        self.endpoint = f"http://127.0.0.1:{self._port}"

    @property
    def is_alive(self) -> bool:
        return self._child.is_alive

    def wait_until_ready(self) -> None:
        connection = HTTPConnection("127.0.0.1", self._port)
        try:
            connection.request("GET", "/_ministack/health")
            connection.getresponse().read()
        except OSError:
            self.stop()
            raise Failure("The local database did not start.") from None
        finally:
            connection.close()

    def stop(self) -> None:
        self._child.stop()

    def __enter__(self) -> Self:
        self.wait_until_ready()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
