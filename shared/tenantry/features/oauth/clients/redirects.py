"""Where a browser may be sent back to. Addresses are compared as text, so no two parsers can disagree on one."""

import re
from collections.abc import Iterable
from urllib.parse import urlencode, urlsplit

_LONGEST = 512
_REST = r"(?:[/?][!$-&(-;=?-\[\]-_a-~]*)?"  # no fragment, space, quote, backslash or angle bracket
_HTTPS = re.compile(rf"https://(?:[A-Za-z0-9.-]+|\[[0-9A-Fa-f:]+\])(?::[0-9]{{1,5}})?{_REST}")
_LOOPBACK = re.compile(rf"(http://(?:127\.0\.0\.1|\[::1\]|localhost))(?::[0-9]{{1,5}})?({_REST})")
_PRIVATE_SCHEME = re.compile(rf"([a-z][a-z0-9+.-]+):(?=/){_REST}")
# A browser opens these itself, or hands them to a program that opens a remote address. They lead to no app.
_NOT_PRIVATE = re.compile(
    r".*http.*|wss?|s?ftps?|file|filesystem|blob|data|about|view-source|javascript|vbscript|intent|smb|afp|nfs|webdavs?"
    r"|(chrome|googlechrome|microsoft-edge|firefox|opera|brave|x-safari).*"
)


def is_allowed(uri: str) -> bool:
    return len(uri) <= _LONGEST and (_is_https(uri) or stays_on_device(uri))


def check(uri: str) -> str:
    if not is_allowed(uri):
        kinds = (
            "an https URL, an http URL on localhost or 127.0.0.1, or a custom scheme such as com.example.app:/callback"
        )
        raise ValueError(
            f"must be {kinds}. It can have up to {_LONGEST} characters, and cannot have a fragment or a wildcard host"
        )
    return uri


def stays_on_device(uri: str) -> bool:
    """Any program on the person's device could be listening there."""
    private = _PRIVATE_SCHEME.fullmatch(uri)
    return is_loopback(uri) or (private is not None and not _NOT_PRIVATE.fullmatch(private[1]))


def is_loopback(uri: str) -> bool:
    return _LOOPBACK.fullmatch(uri) is not None


def is_among(uri: str, registered: Iterable[str]) -> bool:
    """Exactly, except that a loopback address may have any port (RFC 8252, 7.3)."""
    return _without_loopback_port(uri) in map(_without_loopback_port, registered)


def host_of(uri: str) -> str:
    """As a person should be told it."""
    return (urlsplit(uri).hostname or "") if uri.startswith(("http://", "https://")) else uri.partition("?")[0]


def with_parameters(uri: str, **parameters: str | None) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{uri}{'&' if '?' in uri else '?'}{query}" if query else uri


def _is_https(uri: str) -> bool:
    try:
        return _HTTPS.fullmatch(uri) is not None and bool(host_of(uri))
    except ValueError:  # the brackets hold no IPv6 address
        return False


def _without_loopback_port(uri: str) -> str:
    loopback = _LOOPBACK.fullmatch(uri)
    return loopback[1] + loopback[2] if loopback else uri
