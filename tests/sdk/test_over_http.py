"""The HTTP mode against a peer that is not Tenantry, or not today's."""

import asyncio
import pickle
import threading
import traceback
from dataclasses import asdict

import pytest

from tenantry.sdk import Refused, Tenantry
from tests.sdk.support import outcome, refusal
from tests.transport.peers import Authority, Peer

SECRET = "the-callers-secret"
HEADERS = {"authorization": f"Bearer {SECRET}"}
UNAVAILABLE = (503, "unavailable")
ANSWER = {
    **{name: name for name in ("org_id", "project_id", "project_slug", "key_id", "tier")},
    "environment": "test",
    "role": "member",
    "permissions": [],
    "features": [],
    "retry_policy": {},
}


class Stage(Peer):
    def __init__(self, tls=None):
        super().__init__(tls)
        handler = self.RequestHandlerClass
        self.RequestHandlerClass = type("Handler", (handler,), {"do_GET": handler.do_POST})

    def respond(self, handler, _body):
        handler.reply(ANSWER)


@pytest.fixture
def peer():
    with Stage() as peer:
        yield peer


@pytest.mark.parametrize(
    ("status", "content"),
    [
        (200, b"<html>Sign in to the proxy</html>"),
        (200, {}),
        (200, [ANSWER]),
        (200, ANSWER | {"project_id": None}),
        (200, {name: value for name, value in ANSWER.items() if name != "permissions"}),
        (201, ANSWER),
        (403, b"<html>Blocked</html>"),
        (429, {"message": "Too Many Requests"}),
        (500, {"error": "internal_error", "message": "Try later.", "status": 500}),
        (503, {"error": "unavailable", "message": "Try later.", "status": 503}),
        (302, b""),
        (307, ANSWER),
    ],
)
def test_what_is_no_verdict_is_503_and_is_asked_once(peer, status, content):
    peer.respond = lambda handler, _: handler.reply(content, status, location="/elsewhere", retry_after=0)
    refused = refusal(Tenantry(peer.url), HEADERS)
    assert (refused.status, refused.code, refused.retry_after) == (*UNAVAILABLE, 1)
    assert [each.target for each in peer.received] == ["/v1/verify"]


@pytest.mark.parametrize("fault", ["hangs up", "says nothing"])
def test_a_request_that_has_left_is_not_sent_again(peer, fault):
    tenantry, done = Tenantry(peer.url, timeout=3), threading.Event()
    tenantry.verify(HEADERS)
    peer.respond = lambda handler, _: handler.hang_up() if fault == "hangs up" else done.wait(60)
    assert outcome(tenantry, HEADERS) == UNAVAILABLE
    done.set()
    assert len(peer.received) == 2


@pytest.mark.parametrize("reset", [False, True])
def test_a_connection_is_kept_until_the_peer_closes_it(peer, reset):
    tenantry = Tenantry(peer.url)
    for _ in range(3):
        tenantry.verify(HEADERS)
    peer.close_idle(reset=reset)
    tenantry.verify(HEADERS)
    ports = [each.port for each in peer.received]
    assert ports[:3] == [ports[0]] * 3
    assert ports[3:] == [ports[-1]] != [ports[0]]


def test_only_the_key_and_the_scope_are_passed_on(peer):
    Tenantry(f"{peer.url}/id/").verify({"x-api-key": SECRET, "cookie": "theirs", "host": "theirs"}, cell=["a", "b"])
    (sent,) = peer.received
    assert (sent.target, sent.headers["authorization"]) == ("/id/v1/verify?cell=a&cell=b", f"Bearer {SECRET}")
    assert "theirs" not in str(sent)


def test_the_project_also_goes_in_the_header_that_an_earlier_stage_reads(peer):
    Tenantry(peer.url).verify({"x-api-key": SECRET, "x-tenantry-project": "prj_1"})
    assert peer.received[0].headers["x-codespar-project"] == "prj_1"


def test_a_field_of_a_later_stage_is_passed_over(peer):
    peer.respond = lambda handler, _: handler.reply(ANSWER | {"region": "eu"})
    assert ANSWER.items() <= asdict(Tenantry(peer.url).verify(HEADERS)).items()


def test_the_certificate_is_checked(tmp_path, monkeypatch):
    authority = Authority(tmp_path)
    with Stage(authority.server_context()) as peer:
        assert outcome(Tenantry(peer.url), HEADERS) == UNAVAILABLE
        monkeypatch.setenv("SSL_CERT_FILE", authority.bundle)
        assert outcome(Tenantry(peer.url.replace("localhost", "127.0.0.1")), HEADERS) == UNAVAILABLE
        assert peer.received == []
        assert outcome(Tenantry(peer.url), HEADERS) == "project_id"


def test_a_proxy_is_used_but_not_for_loopback(peer, monkeypatch):
    monkeypatch.setenv("http_proxy", peer.url.replace("//", "//me:p%40ss@"))
    monkeypatch.setenv("no_proxy", "other.invalid")
    for url in ("http://id.invalid", peer.url):
        Tenantry(url).verify(HEADERS)
    seen = [(each.target, each.headers.get("proxy-authorization")) for each in peer.received]
    assert seen == [("http://id.invalid/v1/verify", "Basic bWU6cEBzcw=="), ("/v1/verify", None)]


def test_the_loop_runs_on_during_averify(peer):
    loop_ran = threading.Event()
    peer.respond = lambda handler, _: handler.reply(ANSWER if loop_ran.wait(60) else {})

    async def meanwhile():
        while not peer.received:
            await asyncio.sleep(0.01)
        loop_ran.set()

    async def both():
        return await asyncio.gather(Tenantry(peer.url).averify(HEADERS), meanwhile())

    assert asyncio.run(both())[0].project_id == "project_id"


def test_an_outage_is_logged_with_its_reason_and_without_the_key(nowhere, caplog):
    caplog.set_level("DEBUG")
    tenantry = Tenantry(nowhere)
    refused = refusal(tenantry, HEADERS)
    assert "ConnectionRefusedError" in caplog.text
    assert nowhere not in refused.message
    assert SECRET not in "".join([repr(tenantry), repr(refused), caplog.text, *traceback.format_exception(refused)])


def test_a_refusal_crosses_processes():
    refused = pickle.loads(pickle.dumps(Refused(429, "rate_limited", "Slow down.", 7)))
    assert (str(refused), refused.retry_after) == ("429 rate_limited: Slow down.", 7)


@pytest.mark.parametrize("url", ["", "id.example.com", "ftp://id.example.com", "https://me:pw@id.example.com"])
def test_an_address_that_cannot_work_is_refused_at_once(url):
    with pytest.raises(ValueError, match="URL"):
        Tenantry(url)
