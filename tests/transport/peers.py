"""The other end of the transport's connections, on loopback: a service, a proxy and a certificate authority."""

import json
import os
import select
import socket
import ssl
import struct
import threading
import zlib
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tenantry.base.instance import Instance

KEYS = {"AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy-secret"}


def instance_at(url, **settings):
    environ = KEYS | {"AWS_REGION": "eu-west-1", "AWS_CONFIG_FILE": os.devnull, "AWS_ENDPOINT_URL": url}
    return Instance(environ | settings).active()


class Received(NamedTuple):
    target: str
    headers: dict
    body: bytes
    port: int  # the client's, which tells connections apart


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def note(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.received.append(Received(self.path, dict(self.headers), body, self.client_address[1]))
        self.server.connections.add(self.connection)
        return body

    def do_POST(self):
        self.server.respond(self, self.note())

    def do_CONNECT(self):
        self.note()
        with socket.create_connection(("127.0.0.1", int(self.path.rpartition(":")[2]))) as onward, suppress(OSError):
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            other = {self.connection: onward, onward: self.connection}
            while data := (ready := select.select(other, [], [])[0][0]).recv(65536):
                other[ready].sendall(data)
        self.close_connection = True

    def reply(self, content, status=200, **headers):
        payload = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for name, value in ({"content_length": len(payload), "x_amz_crc32": zlib.crc32(payload)} | headers).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(payload)

    def hang_up(self):
        self.close_connection = True

    def log_message(self, *_):
        pass


class Peer(ThreadingHTTPServer):
    """Answers a request with its own body, until `respond` is replaced. It also tunnels, as a proxy does."""

    request_queue_size = 64

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.received, self.connections, self._closed = [], set(), threading.Semaphore(0)
        self.url = f"https://localhost:{self.server_port}" if tls else f"http://127.0.0.1:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)

    def respond(self, handler, body):
        handler.reply(body)

    def close_idle(self, *, reset):
        """Returns once they are closed: with a reset, or else with the usual goodbye."""
        for connection in self.connections:
            if reset:
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            socket.socket.shutdown(connection, socket.SHUT_RD)
            assert self._closed.acquire(timeout=30)
        self.connections.clear()

    def shutdown_request(self, request):
        request.close()
        self._closed.release()

    def handle_error(self, *_):
        pass  # a client that hangs up is what many of these tests are about

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Authority:
    def __init__(self, folder):
        self._folder, self._key = folder, ec.generate_private_key(ec.SECP256R1())
        self.bundle = str(folder / "ca.pem")
        (folder / "ca.pem").write_bytes(self._issue("Test CA", self._key, x509.BasicConstraints(True, None), 1))

    def server_context(self, host="localhost", days_left=1):
        key = ec.generate_private_key(ec.SECP256R1())
        certificate = self._issue(host, key, x509.SubjectAlternativeName([x509.DNSName(host)]), days_left)
        formats = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        (self._folder / "server.pem").write_bytes(certificate + key.private_bytes(*formats))
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self._folder / "server.pem")
        return context

    def _issue(self, subject, key, extension, days_left):
        issuer, subject = (x509.Name.from_rfc4514_string(f"CN={name}") for name in ("Test CA", subject))
        start, end = (datetime.now(UTC) + timedelta(days=days) for days in (-2, days_left))
        builder = x509.CertificateBuilder(issuer, subject, key.public_key(), x509.random_serial_number(), start, end)
        signed = builder.add_extension(extension, critical=False).sign(self._key, hashes.SHA256())
        return signed.public_bytes(serialization.Encoding.PEM)
