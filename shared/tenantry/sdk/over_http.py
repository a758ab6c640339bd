"""Asks the stage's verify route."""

import json
import ssl
from functools import cached_property
from typing import Any
from urllib.parse import SplitResult, unquote, urlencode, urlsplit

import urllib3

from tenantry.base.aws.transport.network import proxy_for
from tenantry.base.cache import LocalCache
from tenantry.base.validation import addresses
from tenantry.sdk.question import OLDER_PROJECT_HEADER, ORG_HEADER, PROJECT_HEADER, Question
from tenantry.sdk.verdicts import Caller, NoVerdict, Refused, caller_from

# Only a request that never left is sent again. One that did may have been counted.
_RETRIES = urllib3.Retry(connect=1, read=0, other=0, status=0, respect_retry_after_header=False)
_MOST_KEPT = 32

# Replaced this often, since a firewall may forget an idle connection without telling either end.
_pools: LocalCache[str, urllib3.PoolManager] = LocalCache(capacity=1, seconds=55)


class OverHttp:
    def __init__(self, url: str, people: bool, timeout: float) -> None:
        self._parts = parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username or parts.query:
            raise ValueError("Pass the URL of your Tenantry API, such as https://id.example.com.")
        self._url = url.rstrip("/") + ("/v1/verify/caller" if people else "/v1/verify")
        self._timeout = urllib3.Timeout(connect=min(timeout, 2), read=timeout)

    def __str__(self) -> str:
        return f"at {self._url}"

    def __call__(self, question: Question) -> Caller:
        url = f"{self._url}?{urlencode(question.demands)}".removesuffix("?")
        answer = self._pool().urlopen("GET", url, headers=_headers_for(question), redirect=False, retries=_RETRIES)
        match answer.status, _json_or_none(answer.data):
            case 200, dict(fields):
                return caller_from(fields)
            case status, {"error": str(code), "message": str(message), "status": said, **more} if (
                400 <= status == said < 500
            ):
                wait, org_id = answer.headers.get("retry-after", ""), more.get("org_id")
                raise Refused(
                    status,
                    code,
                    message,
                    int(wait) if wait.isdecimal() else None,
                    org_id if isinstance(org_id, str) else None,
                )
        request_id = answer.headers.get("x-request-id")
        raise NoVerdict(
            f"Tenantry returned an unexpected response with status {answer.status} (request ID {request_id})."
        )

    def _pool(self) -> urllib3.PoolManager:
        if (pool := _pools.get(self._url)) is None:
            pool = pool_for(self._parts, maxsize=_MOST_KEPT, timeout=self._timeout, ssl_context=self._tls)
            _pools.put(self._url, pool)
        return pool

    @cached_property
    def _tls(self) -> ssl.SSLContext | None:
        """Or urllib3 would read the system's certificates again for each connection."""
        return ssl.create_default_context() if self._parts.scheme == "https" else None


def _headers_for(question: Question) -> dict[str, str]:
    """An earlier stage reads only `authorization` and the older project header, so those are always filled."""
    headers = {
        "authorization": f"Bearer {question.credential}",
        "x-api-key": question.api_key,
        PROJECT_HEADER: question.project,
        OLDER_PROJECT_HEADER: question.project_by_older_header or question.project,
        ORG_HEADER: question.org,
    }
    return {name: value for name, value in headers.items() if value}


def pool_for(url: SplitResult, **options: Any) -> urllib3.PoolManager:
    """Through the proxy that the environment names for this address, which urllib3 does not look for."""
    proxy = None if _is_loopback(url.hostname or "") else proxy_for(url)
    if proxy is None:
        return urllib3.PoolManager(**options)
    login = unquote(f"{proxy.username}:{proxy.password or ''}") if proxy.username else None
    address = f"http://{proxy.netloc.rpartition('@')[2]}"
    return urllib3.ProxyManager(address, proxy_headers=urllib3.make_headers(proxy_basic_auth=login), **options)


def _is_loopback(host: str) -> bool:
    address = addresses.parse(host)
    return address.is_loopback if address else host == "localhost"


def _json_or_none(content: bytes) -> Any:
    try:
        return json.loads(content)
    except ValueError:
        return None  # such as a proxy's page
