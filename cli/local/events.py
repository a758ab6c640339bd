"""Between HTTP and a function: the HTTP API's payload format 2.0, and Lambda's context."""

import base64
import time
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, unquote

from ..stack import Match
from .isolation import ACCOUNT_ID

Pairs = Iterable[tuple[str, str]]

_TEXT_TYPES = ("text/", "application/json", "application/javascript", "application/xml")


class Reply(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes


@dataclass(frozen=True)
class LambdaContext:
    """As much of it as the handlers use."""

    timeout_seconds: float
    aws_request_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    started: float = field(default_factory=time.monotonic)

    def get_remaining_time_in_millis(self) -> int:
        return max(0, int((self.started + self.timeout_seconds - time.monotonic()) * 1000))


def http_event(
    method: str, target: str, header_pairs: Pairs, body: bytes, source_ip: str, match: Match
) -> dict[str, Any]:
    path, _, query = target.partition("?")
    path = unquote(path)  # as the real gateway does
    pairs = [(name.lower(), value.strip(" \t")) for name, value in header_pairs]
    headers = _comma_joined(pair for pair in pairs if pair[0] != "cookie")
    cookies = [each.strip() for name, value in pairs if name == "cookie" for each in value.split(";") if each.strip()]
    domain = headers.get("host", "localhost")
    now = time.time()
    text = _as_text(body, headers.get("content-type", ""))
    left_out_when_empty = {
        "cookies": cookies,
        "queryStringParameters": _comma_joined(parse_qsl(query, keep_blank_values=True)),
        "pathParameters": match.path_parameters,
        "body": base64.b64encode(body).decode() if text is None else text,
    }
    return {
        "version": "2.0",
        "routeKey": match.route_key,
        "rawPath": path,
        "rawQueryString": query,
        "headers": headers,
        "requestContext": {
            "accountId": ACCOUNT_ID,
            "apiId": "local",
            "domainName": domain,
            "domainPrefix": domain.partition(".")[0],
            "http": {
                "method": method,
                "path": path,
                "protocol": "HTTP/1.1",
                "sourceIp": source_ip,
                "userAgent": headers.get("user-agent", ""),
            },
            "requestId": str(uuid.uuid4()),
            "routeKey": match.route_key,
            "stage": "$default",
            "time": time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime(now)),
            "timeEpoch": int(now * 1000),
        },
        "isBase64Encoded": bool(body) and text is None,
        **{name: value for name, value in left_out_when_empty.items() if value},
    }


def http_reply(response: Mapping[str, Any]) -> Reply:
    headers = [(name, str(value)) for name, value in (response.get("headers") or {}).items()]
    headers += [("set-cookie", cookie) for cookie in response.get("cookies") or []]
    body = response.get("body") or ""
    content = base64.b64decode(body) if response.get("isBase64Encoded") else body.encode(errors="replace")
    return Reply(int(response["statusCode"]), headers, content)


def _comma_joined(pairs: Pairs) -> dict[str, str]:
    joined: dict[str, str] = {}
    for name, value in pairs:
        joined[name] = f"{joined[name]},{value}" if name in joined else value
    return joined


def _as_text(body: bytes, content_type: str) -> str | None:
    """None if the gateway would send it in base64."""
    try:
        return body.decode() if content_type.lower().startswith(_TEXT_TYPES) else None
    except UnicodeDecodeError:
        return None
