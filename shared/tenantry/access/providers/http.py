"""Calls to an identity provider."""

from functools import cache
from typing import Any

import urllib3

from tenantry.base.aws import timeouts
from tenantry.base.errors import Unavailable

_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


class ProviderDown(Unavailable):
    """Says nothing about the credential, so it must never become a 401."""

    def __init__(self) -> None:
        super().__init__("The identity provider", is_external=True)


class ProviderMisconfigured(ProviderDown):
    def __init__(self) -> None:
        super().__init__()
        self.message = "Sign-in with this provider is not set up correctly on our side. Contact support."


def request(
    method: str,
    url: str,
    headers: dict[str, str] | None = None,
    body: object = None,
    form: dict[str, str] | None = None,
) -> urllib3.BaseHTTPResponse:
    try:
        parts = urllib3.util.parse_url(url)
        if parts.scheme != "https" and parts.host not in _LOOPBACK:
            raise ValueError(f"{url} must use https")
        content: dict[str, Any] = {"fields": form, "encode_multipart": False} if form else {"json": body}
        # A redirect could carry the caller's token to another host.
        return _pool().request(method, url, headers=headers, redirect=False, **content)
    except (urllib3.exceptions.HTTPError, ValueError) as error:
        raise ProviderDown from error


def json_of(response: urllib3.BaseHTTPResponse, also: tuple[int, ...] = ()) -> Any:
    """Of an answer with the status 200, or with one of `also`."""
    try:
        if response.status not in (200, *also):
            raise ValueError(f"the provider answered {response.status}")
        return response.json()
    except ValueError as error:
        raise ProviderDown from error


@cache
def _pool() -> urllib3.PoolManager:
    # The one retry is for a kept connection that the provider closed while this instance was frozen.
    retries = urllib3.Retry(total=1, allowed_methods=None, respect_retry_after_header=False)
    timeout = urllib3.Timeout(connect=2 * timeouts.FACTOR, read=3 * timeouts.FACTOR)
    return urllib3.PoolManager(timeout=timeout, retries=retries)
