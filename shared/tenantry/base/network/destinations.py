"""Which URLs and IP addresses may be called. On Lambda, loopback is the runtime's own API."""

import socket
from collections.abc import Callable
from contextlib import suppress
from ipaddress import IPv6Address, ip_network
from urllib.parse import urlsplit

from tenantry.base.settings import settings
from tenantry.base.validation import addresses

Guard = Callable[[str], bool]

_GLOBAL_UNICAST = ip_network("2000::/3")  # outside it lie NAT64 and other ways to spell an IPv4 address
# Not public, although some Python versions say so. 6to4 and Teredo carry an IPv4 address.
_SPECIAL = tuple(map(ip_network, ("192.0.0.0/24", "192.88.99.0/24", "2002::/16", "2001::/23")))


def is_public(address: str) -> bool:
    parsed = addresses.parse(address)
    if parsed is None or not parsed.is_global or parsed.is_multicast or any(parsed in each for each in _SPECIAL):
        return False
    return not isinstance(parsed, IPv6Address) or parsed in _GLOBAL_UNICAST


def is_open_to_strangers(address: str) -> bool:
    """For a URL that anyone can supply."""
    parsed = addresses.parse(address)
    return is_public(address) or (settings().is_served_locally and parsed is not None and parsed.is_loopback)


def is_open_to_the_operator(address: str) -> bool:
    """Under `tenantry serve` the team's endpoint may be in a container, or on another machine of theirs."""
    parsed = addresses.parse(address)
    is_a_host = parsed is not None and not (parsed.is_link_local or parsed.is_multicast or parsed.is_unspecified)
    return is_public(address) or (settings().is_served_locally and is_a_host)


def check_url(url: str, guard: Guard) -> str:
    """What a name resolves to is checked at each call."""
    try:
        parts = urlsplit(url)
        host, _ = parts.hostname, parts.port
    except ValueError:
        host = None
    if not host or not (url.isascii() and url.isprintable()) or " " in url or "@" in parts.netloc:
        raise ValueError(
            "must be a URL such as https://api.example.com/path, with only ASCII characters and no password"
        )
    if parts.scheme != "https" and not (settings().is_served_locally and parts.scheme == "http"):
        raise ValueError("must start with https://")
    if (address := address_spelt_by(host)) and not guard(address):
        raise ValueError("must be a public address")
    return url


def address_spelt_by(host: str) -> str | None:
    host = host.rstrip(".")
    if host.rpartition(".")[2] == "localhost":
        return "127.0.0.1"
    with suppress(OSError):
        return socket.inet_ntoa(socket.inet_aton(host))  # also takes 127.1 and 2130706433
    return host if ":" in host else None
