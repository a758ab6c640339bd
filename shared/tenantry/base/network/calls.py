"""One HTTP call, which cannot take longer than it is given, whatever the other side does. It follows no redirect."""

import socket
import ssl
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPResponse
from threading import Thread
from urllib.parse import urlsplit

from tenantry.base.aws import timeouts
from tenantry.base.network import destinations

_SWITCHING_PROTOCOLS = 101  # what follows it is not HTTP


class CallFailed(Exception):
    """Its text is plain ASCII, and short."""


@dataclass(frozen=True)
class Outgoing:
    method: str
    url: str
    headers: Mapping[str, str]
    body: bytes | None = None
    most_bytes: int = 0  # of the answer's body. With 0 it is not read


@dataclass(frozen=True)
class Answer:
    status: int
    headers: dict[str, str]  # names in lower case
    body: bytes


class _FinalResponse(HTTPResponse):
    """Skips interim responses such as 103 Early Hints. `http.client` itself skips only 100."""

    def begin(self) -> None:
        super().begin()
        while self.status < 200 and self.status != _SWITCHING_PROTOCOLS:
            self.headers = None  # type: ignore[assignment]  # or `begin` would read no further
            super().begin()


class Call:
    """Starts at once, in a thread, because a socket's timeout bounds each read and not all of them together."""

    def __init__(self, outgoing: Outgoing, guard: destinations.Guard, seconds: float) -> None:
        # Loading the CA store is slow. Here it happens once for a whole batch, and before the other side's time starts.
        self._tls = _tls() if outgoing.url[:6].lower() == "https:" else None
        self._outgoing, self._guard = outgoing, guard
        self._deadline = time.monotonic() + seconds * timeouts.FACTOR
        self._outcome: Answer | CallFailed = CallFailed(f"No response within {seconds} seconds.")
        self._socket: socket.socket | None = None
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    def answer(self) -> Answer:
        self._thread.join(max(0, self._deadline - time.monotonic()))
        outcome = self._outcome
        if self._socket:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        if isinstance(outcome, CallFailed):
            raise outcome
        return outcome

    def _run(self) -> None:
        try:
            self._outcome = self._send(self._outgoing)
        except TimeoutError:
            pass
        except (OSError, HTTPException, ValueError) as error:
            self._outcome = CallFailed(f"{type(error).__name__}: {ascii(str(error))[1:-1][:200]}")

    def _send(self, outgoing: Outgoing) -> Answer:
        parts = urlsplit(destinations.check_url(outgoing.url, self._guard))
        host, tls = parts.hostname or "", self._tls
        with self._connect(host, parts.port or (443 if tls else 80)) as plain:
            connection = HTTPConnection(host)
            connection.response_class = _FinalResponse
            connection.sock = self._socket = tls.wrap_socket(plain, server_hostname=host) if tls else plain
            with closing(connection):
                headers = {"host": parts.netloc, "user-agent": "tenantry", **outgoing.headers}
                target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
                connection.request(outgoing.method, target, outgoing.body, headers)
                with connection.getresponse() as response:
                    return _read(response, outgoing.most_bytes)

    def _connect(self, host: str, port: int) -> socket.socket:
        """To the very address that was checked, since a second look-up could give another."""
        found = [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
        failure: Exception = ValueError("the host has no public IP address")
        for address in filter(self._guard, found):
            if (left := self._deadline - time.monotonic()) <= 0:
                raise TimeoutError
            try:
                return socket.create_connection((address, port), timeout=left)
            except OSError as error:
                failure = error
        raise failure


def _read(response: HTTPResponse, most_bytes: int) -> Answer:
    body = response.read(most_bytes + 1) if most_bytes else b""
    if len(body) > most_bytes:
        raise ValueError(f"the response is larger than {most_bytes} bytes")
    return Answer(response.status, {name.lower(): value for name, value in response.getheaders()}, body)


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()
