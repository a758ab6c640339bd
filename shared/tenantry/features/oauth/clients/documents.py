"""Clients whose id is the URL of a document that describes them (OAuth Client ID Metadata Document)."""

import re
import time
from dataclasses import dataclass
from typing import Any

from tenantry.access.metering import limits
from tenantry.access.requests import Request
from tenantry.base import clock, telemetry
from tenantry.base.cache import LocalCache
from tenantry.base.network import fetching
from tenantry.base.network.calls import CallFailed
from tenantry.base.validation import strict_json
from tenantry.features.oauth.clients import redirects, registration
from tenantry.features.oauth.errors import OAuthError
from tenantry.records.oauth.clients import Client

_LARGEST = 16 * 1024
_LONGEST_URL = 512
_LONGEST_KEPT = 10 * clock.MINUTE
_URL = re.compile(r"https?://[^/?#@\\]+(?:/(?!\.\.?(?:[/?]|$))[^/?#\\]*)+(?:\?[^#]*)?")

_kept: LocalCache[str, tuple[float, dict[str, Any]]] = LocalCache(capacity=500)


class Unreachable(OAuthError):
    """It says nothing about the client, which may be served again in a moment."""

    def __init__(self) -> None:
        super().__init__("invalid_client", "We could not load this app's details from its website. Try again.")


@dataclass(frozen=True)
class Described:
    client: Client
    keys: object  # a key set, or the URL of one


def is_document_url(client_id: str) -> bool:
    return len(client_id) <= _LONGEST_URL and _URL.fullmatch(client_id) is not None and client_id.count("/") > 2


def described_at(url: str, asked_by: Request | None = None) -> Described:
    """`asked_by` is a stranger's request, whose address may cause only so many fetches."""
    try:
        return _described(url, json_at(url, asked_by))
    except OAuthError:
        _kept.put(url, (0, {}))  # so that a corrected document counts at once
        raise


def _described(url: str, document: dict[str, Any]) -> Described:
    uris = document.get("redirect_uris")
    if document.get("client_id") != url or not isinstance(uris, list):
        raise _unfit("It must have its own URL as client_id, and a list of redirect_uris.")
    listed = document.get("token_endpoint_auth_methods_supported")
    named = [document.get("token_endpoint_auth_method"), *(listed if isinstance(listed, list) else ())]
    methods = list(filter(None, named)) or ["none"]
    if "client_secret" in document or not ("none" in methods or "private_key_jwt" in methods):
        raise _unfit("The document is public, so it cannot use a shared secret. Use none or private_key_jwt.")
    registration.require_code_flow(document)
    usable = [uri for uri in uris if isinstance(uri, str) and redirects.is_allowed(uri)]
    client = Client(url, registration.name_in(document), usable, clock.now(), is_public="none" in methods)
    return Described(client, document.get("jwks") or document.get("jwks_uri"))


def json_at(url: str, asked_by: Request | None = None, *, fresh: bool = False) -> dict[str, Any]:
    if not fresh and (kept := _kept.get(url)) and time.time() < kept[0]:
        return kept[1]
    if asked_by:
        asked_by.once(url, lambda: limits.spend(limits.document_fetches(asked_by.source_ip)))
    try:
        answer = fetching.get(url, most_bytes=_LARGEST, headers={"accept": "application/json"})
        document = strict_json.loads(answer.body.decode("utf-8-sig"))
    except (CallFailed, ValueError) as error:
        telemetry.warn("A client's document could not be read", error)
        raise Unreachable from error
    if not isinstance(document, dict):
        raise _unfit("It must be a JSON object.")
    _kept.put(url, (time.time() + _seconds_to_keep(answer.headers.get("cache-control", "")), document))
    return document


def _seconds_to_keep(cache_control: str) -> int:
    if re.search("no-store|no-cache", cache_control, re.IGNORECASE):
        return 0
    most = re.search("max-age=([0-9]{1,10})", cache_control, re.IGNORECASE)
    return min(int(most[1]), _LONGEST_KEPT) if most else _LONGEST_KEPT


def _unfit(why: str) -> OAuthError:
    return OAuthError("invalid_client", f"This app's client metadata document is not valid. {why}")
