"""Reading a document from an address that a stranger chose."""

from collections.abc import Mapping
from urllib.parse import urlsplit

from tenantry.base.network import destinations
from tenantry.base.network.calls import Answer, Call, CallFailed, Outgoing

SECONDS = 5


def get(url: str, *, most_bytes: int, headers: Mapping[str, str]) -> Answer:
    """Raises `CallFailed` for anything but 200."""
    answer = send(Outgoing("GET", url, headers, most_bytes=most_bytes))
    if answer.status != 200:
        raise CallFailed(f"The server responded with status {answer.status}.")
    return answer


def send(outgoing: Outgoing) -> Answer:
    try:
        check_url(outgoing.url)
    except ValueError as error:
        raise CallFailed(f"The URL {error}.") from None
    return Call(outgoing, destinations.is_open_to_strangers, SECONDS).answer()


def check_url(url: str) -> str:
    """Even under `tenantry serve`, plain http is only for this machine."""
    parts = urlsplit(destinations.check_url(url, destinations.is_open_to_strangers))
    address = destinations.address_spelt_by(parts.hostname or "")
    if parts.scheme != "https" and (address is None or destinations.is_public(address)):
        raise ValueError("must start with https://")
    return url
