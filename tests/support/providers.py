"""An OIDC provider and GitHub's API on loopback, as their public documentation describes them."""

import base64
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import jwt
from cryptography.hazmat.primitives.asymmetric import ec, rsa


class LoopbackServer:
    """Serves `answer(method, path, headers, body) -> (status, json, headers)` and keeps what it was sent."""

    def __init__(self):
        self.received = []
        self.outage = None
        owner = self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                body = self.rfile.read(int(self.headers.get("content-length", 0)))
                owner.received.append(f"{self.requestline}\n{self.headers}{body.decode()}")
                status, content, headers = owner.outage or owner.answer(self.command, self.path, self.headers, body)
                payload = content if isinstance(content, bytes) else json.dumps(content).encode()
                self.send_response(status)
                for name, value in {"content-length": len(payload), **headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(payload)

            do_GET = do_POST = respond  # noqa: N815

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()


class OidcProvider(LoopbackServer):
    AUDIENCE = "tenantry-tests"

    def __init__(self):
        super().__init__()
        self.issuer = f"{self.url}/{secrets.token_hex(4)}/"  # with the closing slash that Auth0 has
        self.userinfo = None
        self.rotate_key()

    def rotate_key(self, algorithm="ES256"):
        self.algorithm, self.key_id = algorithm, secrets.token_hex(4)
        self.key = (
            rsa.generate_private_key(65537, 2048) if algorithm == "RS256" else ec.generate_private_key(ec.SECP256R1())
        )

    def token(self, *, key=None, **claims):
        """A claim that is None is left out."""
        standard = {"iss": self.issuer, "aud": self.AUDIENCE, "sub": secrets.token_hex(8), "exp": time.time() + 3600}
        payload = {name: value for name, value in (standard | claims).items() if value is not None}
        return jwt.encode(payload, key or self.key, self.algorithm, {"kid": self.key_id})

    def answer(self, method, path, headers, body):
        if self.url + path == f"{self.issuer}.well-known/openid-configuration":
            return (
                200,
                {"issuer": self.issuer, "jwks_uri": f"{self.url}/keys", "userinfo_endpoint": f"{self.url}/me"},
                {},
            )
        if path == "/me":
            return (200, self.userinfo, {}) if self.userinfo else (401, {}, {})
        if path == "/keys":
            public = jwt.get_algorithm_by_name(self.algorithm).to_jwk(self.key.public_key(), as_dict=True)
            return 200, {"keys": [public | {"kid": self.key_id, "use": "sig", "alg": self.algorithm}]}, {}
        return 404, {}, {}


class GitHub(LoopbackServer):
    CLIENT_ID, CLIENT_SECRET = "Iv1.tests", "the-client-secret"

    def __init__(self):
        super().__init__()
        self.tokens = {}

    def token(self, *, user_id=None, app=CLIENT_ID, emails=None):
        """Without `emails` the token lacks the user:email scope."""
        token = f"gho_{secrets.token_hex(18)}"
        user = {"id": user_id or secrets.randbelow(10**9), "login": "octo", "avatar_url": "https://example.com/a.png"}
        self.tokens[token] = {"app": app, "user": user, "emails": emails}
        return token

    def answer(self, method, path, headers, body):
        if (method, path) == ("POST", f"/applications/{self.CLIENT_ID}/token"):
            basic = base64.b64encode(f"{self.CLIENT_ID}:{self.CLIENT_SECRET}".encode()).decode()
            if headers["authorization"] != f"Basic {basic}":
                return 401, {"message": "Bad credentials"}, {}
            grant = self.tokens.get(json.loads(body)["access_token"])
            if grant and grant["app"] == self.CLIENT_ID:
                return 200, {"app": {"client_id": self.CLIENT_ID}, "user": grant["user"]}, {}
        elif path.startswith("/user/emails"):
            emails = self.tokens[headers["authorization"].split()[1]]["emails"]
            if emails is not None:
                return 200, emails, {}
        return 404, {"message": "Not Found"}, {}
