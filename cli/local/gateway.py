"""The HTTP API's stand-in: it takes requests on loopback and hands each to its route's function as an event."""

import errno
import socket
import sys
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from tenantry.base.errors import Code, Refusal
from tenantry.web.envelope import error_response

from ..stack import Stack
from ..terminal import Failure, say, warn
from .events import Reply, http_event, http_reply
from .instances import InvocationFailed

Invoke = Callable[[str, Mapping[str, Any]], Any]

_LARGEST_BODY = 4 * 1024 * 1024  # in base64, about as much as Lambda takes
_LONGEST_LINE = 1024


class Gateway(ThreadingTCPServer):
    """Takes its port at once, and answers once `serve` is called."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = socket.SOMAXCONN
    stack: Stack
    invoke: Invoke

    def __init__(self, port: int) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Exchange)
        except OSError as error:
            problem = "is already in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
            raise Failure(f"Port {port} {problem}. Choose another with --port.") from None
        self.url = f"http://127.0.0.1:{self.server_address[1]}"

    def serve(self, stack: Stack, invoke: Invoke) -> None:
        self.stack, self.invoke = stack, invoke
        self.serve_forever(poll_interval=0.1)


class _Exchange(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Gateway

    def __getattr__(self, name: str) -> Callable[[], None]:
        """The base class looks for `do_GET` and so on. Which methods exist is for the functions to say."""
        if name.startswith("do_"):
            return self._answer
        raise AttributeError(name)

    def handle(self) -> None:
        with suppress(ConnectionError):  # the client hung up
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """The base class would log the query, which holds the token of an invite or a reset link."""

    def _answer(self) -> None:
        started, path = time.monotonic(), self.path.partition("?")[0]
        try:
            match = self.server.stack.match(path)
            event = http_event(self.command, self.path, self.headers.items(), self._body(), "127.0.0.1", match)
            reply = http_reply(self.server.invoke(match.function, event))
        except InvocationFailed as failure:
            warn(str(failure))
            reply = _error(Refusal(Code.UNAVAILABLE, "The function did not respond. Try again.", retry_after=1))
        except Refusal as refusal:
            reply = _error(refusal)
            self.close_connection = True  # where the next request starts is not known
        self._send(reply)
        if sys.stdout.isatty():  # a pipe that nobody reads would fill up, and stop the server
            say(f"{reply.status} {self.command} {path}  {(time.monotonic() - started) * 1000:.0f} ms")

    def _body(self) -> bytes:
        body = b""
        try:
            if self.headers.get("transfer-encoding", "").lower() != "chunked":
                return self._read(int(self.headers.get("content-length", 0)), 0)
            while size := int(self.rfile.readline(_LONGEST_LINE).partition(b";")[0], 16):
                body += self._read(size, len(body))
                self.rfile.readline(_LONGEST_LINE)
            while self.rfile.readline(_LONGEST_LINE).strip():
                pass  # trailers
        except ValueError:
            raise Refusal(Code.INVALID_BODY, "The request body's length does not match its headers.") from None
        return body

    def _read(self, size: int, so_far: int) -> bytes:
        if so_far + size > _LARGEST_BODY:
            # A client that is still sending would see a reset connection, and not the answer.
            left = min(size, 16 * _LARGEST_BODY)
            while left and (dropped := self.rfile.read(min(left, _LARGEST_BODY))):
                left -= len(dropped)
            raise Refusal(Code.BODY_TOO_LARGE, "The request body is too large. The limit is 64 KB.")
        content = self.rfile.read(max(size, 0))
        if len(content) != size:
            raise ValueError
        return content

    def _send(self, reply: Reply) -> None:
        self.send_response_only(reply.status)
        self.send_header("date", self.date_time_string())
        for name, value in reply.headers:
            self.send_header(name, value)
        if reply.status != 204 and self.command != "HEAD":
            self.send_header("content-length", str(len(reply.body)))
        if self.close_connection:
            self.send_header("connection", "close")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(reply.body)


def _error(refusal: Refusal) -> Reply:
    """For a request that no function answered."""
    request_id = str(uuid.uuid4())
    response = error_response(request_id, refusal)
    response.headers["x-request-id"] = request_id
    return http_reply(response.to_payload())
