"""Puts the guard and the resource's metadata (RFC 9728) around an MCP server."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from mcp.server.auth.middleware.auth_context import AuthContextMiddleware
from mcp.server.auth.routes import build_resource_metadata_url, create_protected_resource_routes
from mcp.server.mcpserver import MCPServer
from mcp.server.transport_security import (
    DEFAULT_MAX_REQUEST_BODY_SIZE,
    RequestBodyLimitMiddleware,
    TransportSecuritySettings,
)
from pydantic import AnyHttpUrl, ConfigDict, TypeAdapter
from starlette.applications import Starlette
from starlette.routing import Route

from tenantry.sdk.client import Tenantry
from tenantry.sdk.mcp.guard import Guard
from tenantry.sdk.mcp.refusals import Challenges
from tenantry.sdk.question import Demands, fixed_demands

# Clients compare issuers as text, so none may gain a trailing slash.
_exact_url = TypeAdapter(AnyHttpUrl, config=ConfigDict(url_preserve_empty_path=True)).validate_python


def protect(
    server: MCPServer[Any], *, issuer: str, resource: str, tools: Mapping[str, str | Demands], **options: Any
) -> Starlette:
    """Returns an ASGI app that serves `server` at the URL `resource`, and verifies every caller.

    `issuer` is your Tenantry URL. API keys, signed-in users and agents are all accepted.
    `tools` maps each tool to its required permission, or to a dict of checks. An unlisted tool cannot be called.
    `options` are passed to `MCPServer.streamable_http_app`.
    """
    if server.settings.auth:
        raise ValueError("Create the MCPServer without `auth`, because Tenantry authenticates its callers.")
    checks = {tool: fixed_demands({"permission": of} if isinstance(of, str) else of) for tool, of in tools.items()}
    scopes = sorted({name for of_tool in checks.values() for name in of_tool.get("permission", ())})
    url, path = _exact_url(resource), urlsplit(resource).path or "/"

    options = _default_options(resource) | options
    transport = server.streamable_http_app(streamable_http_path=path, **options)
    challenges = Challenges(str(build_resource_metadata_url(url)), scopes)
    guard = Guard(AuthContextMiddleware(transport), Tenantry(issuer, people=True), resource, checks, challenges)
    return Starlette(
        routes=[
            Route(path, RequestBodyLimitMiddleware(guard, options["max_request_body_size"])),
            *create_protected_resource_routes(url, [_exact_url(issuer.rstrip("/"))], scopes or None, server.name),
        ],
        lifespan=transport.router.lifespan_context,
    )


def _default_options(resource: str) -> dict[str, Any]:
    scheme, host, *_ = urlsplit(resource)
    return {
        "stateless_http": True,  # so that any process can answer any request
        "max_request_body_size": DEFAULT_MAX_REQUEST_BODY_SIZE,
        "transport_security": TransportSecuritySettings(allowed_hosts=[host], allowed_origins=[f"{scheme}://{host}"]),
    }
