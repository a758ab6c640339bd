"""IP addresses and ranges. An IPv4 address counts as itself also when it is spelt as IPv6 (`::ffff:192.0.2.1`)."""

import ipaddress
import re
from collections.abc import Iterable
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network


def parse(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ipaddress.ip_address(text.strip())
    except ValueError:
        return None
    return address.ipv4_mapped or address if isinstance(address, IPv6Address) else address


def of_peer(text: str) -> str | None:
    """The address alone, from `192.0.2.9`, `192.0.2.9:51234` or `[2001:db8::1]:443`. None if there is none."""
    if parse(text):
        return text
    found = re.fullmatch(r"\[([^]]+)\](?::[0-9]{1,5})?|([^:]+):[0-9]{1,5}", text.strip())
    return address if found and parse(address := found[1] or found[2]) else None


def check_range(text: str) -> str:
    """An address, or a range in CIDR notation."""
    text = text.strip()
    try:
        meant = ipaddress.ip_interface(text)
    except ValueError:
        raise ValueError(
            f"{text!a} is not a valid IP address or CIDR range. Use a value such as 192.0.2.1 or 2001:db8::/32"
        ) from None
    if "%" in text or int(meant.ip) != int(meant.network.network_address):
        raise ValueError(f"{text!a} is not the start of a CIDR range. Use {meant.network}, or a single IP address")
    return text


def is_within(address: str | None, ranges: Iterable[str]) -> bool:
    parsed = parse(address or "")
    return parsed is not None and any(parsed in _network(each) for each in ranges)


def client_of(address: str) -> str:
    """One IPv6 client commands a whole /64."""
    parsed = parse(address)
    return str(IPv6Network((int(parsed), 64), strict=False) if isinstance(parsed, IPv6Address) else parsed or address)


@lru_cache(maxsize=4096)
def _network(text: str) -> IPv4Network | IPv6Network:
    network = ipaddress.ip_network(text)
    if isinstance(network, IPv6Network) and (start := network.network_address.ipv4_mapped):
        return IPv4Network((start, network.prefixlen - 96))
    return network
