"""The fetcher for addresses that a stranger chose. Its guard is tried with a stubbed resolver, and no connection."""

import socket

import pytest

from tenantry.base.aws import timeouts
from tenantry.base.network import fetching
from tenantry.base.network.calls import CallFailed, Outgoing
from tests.support.providers import LoopbackServer
from tests.support.webhooks import Receiver, endless_headers, silence

pytestmark = pytest.mark.usefixtures("api")

PUBLIC = "93.184.215.14"
NOT_PUBLIC = [
    *("127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.0.1", "100.64.0.1", "169.254.0.7", "192.0.0.170"),
    *("198.18.0.1", "224.0.0.1", "255.255.255.255", "::1", "::", "fe80::1", "fc00::1", "fec0::1", "ff0e::1"),
    *("::ffff:10.1.2.3", "::10.1.2.3", "64:ff9b::a01:203", "2002:a01:203::1", "2001:0:a01:203::1"),
]


def get(url):
    return fetching.get(url, most_bytes=100, headers={})


@pytest.fixture
def dialled(monkeypatch):
    """Fetches with a resolver that gives these answers in turn. Returns where it would have connected."""

    def dialled(url, *answers):
        tried, answers = [], iter(answers)

        def refuse(address, **_):
            tried.append(address)
            raise ConnectionRefusedError

        with monkeypatch.context() as patch:
            patch.setattr(socket, "getaddrinfo", lambda *_, **__: [(0, 0, 0, "", (each, 0)) for each in next(answers)])
            patch.setattr(socket, "create_connection", refuse)
            with pytest.raises(CallFailed):
                get(url)
        return tried

    return dialled


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_it_connects_to_no_address_that_is_not_public(dialled, address):
    assert dialled("https://client.example/doc", [address]) == []
    assert dialled(f"https://{f'[{address}]' if ':' in address else address}/doc", [address]) == []
    assert dialled("https://client.example/doc", [address, PUBLIC]) == [(PUBLIC, 443)]


def test_it_connects_to_the_address_that_it_checked(dialled):
    assert dialled("https://client.example:8443/doc", [PUBLIC], ["10.1.2.3"]) == [(PUBLIC, 8443)]


@pytest.mark.parametrize(
    "url",
    ["http://client.example/", "ftp://client.example/", "https://a:b@client.example/", "https://2130706433/", "https:"],
)
def test_it_takes_only_plain_https_urls(dialled, url):
    assert dialled(url, [PUBLIC]) == []


def test_a_local_stage_adds_loopback_and_nothing_else(dialled, served_locally):
    assert dialled("http://localhost:9/doc", ["127.0.0.1"]) == [("127.0.0.1", 9)]
    assert dialled("https://client.example/doc", ["10.1.2.3", "169.254.0.7"]) == []
    assert dialled("http://client.example/doc", [PUBLIC]) == []


def test_it_follows_no_redirect_and_reads_no_more_than_its_cap(served_locally):
    with LoopbackServer() as server:
        server.outage = 200, b"x" * 100, {}
        assert get(server.url).body == b"x" * 100
        for answer in (200, b"x" * 101, {}), (302, b"", {"location": server.url}):
            server.outage = answer
            with pytest.raises(CallFailed):
                get(server.url)
        assert len(server.received) == 3


@pytest.mark.parametrize("behaviour", [silence, endless_headers])
def test_it_gives_up_on_a_server_that_never_finishes(served_locally, monkeypatch, behaviour):
    monkeypatch.setattr(fetching, "SECONDS", 0.3 / timeouts.FACTOR)
    with Receiver(behaviour) as server, pytest.raises(CallFailed, match="No response within"):
        fetching.send(Outgoing("POST", server.url, {}, b""))
