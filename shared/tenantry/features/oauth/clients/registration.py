"""An agent's client registering itself (RFC 7591)."""

from collections.abc import Mapping
from typing import Any

from tenantry.access.commit import commit_unaudited
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.base import clock, ids
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import names
from tenantry.features.oauth.clients import redirects
from tenantry.features.oauth.clients.apps import new_secret
from tenantry.features.oauth.discovery import SECRET_METHODS
from tenantry.features.oauth.errors import OAuthError
from tenantry.records.oauth.clients import CLIENT, Client
from tenantry.records.stage.product import current_product

UNAPPROVED_LIFETIME = clock.DAY
MOST_REDIRECT_URIS = 20

_LONGEST_NAME = 100


def require_open(context: RequestContext) -> None:
    if not current_product(context.tx).mcp_resources:
        raise Refusal(Code.NOT_FOUND, "Client registration is not available, because this service has no MCP server.")
    context.request.count(limits.registrations(context.request.source_ip))


def register(context: RequestContext, asked: Mapping[str, Any]) -> dict[str, object]:
    """Grant types that we lack are left out of the answer, and are no error."""
    uris, method = asked.get("redirect_uris"), asked.get("token_endpoint_auth_method") or SECRET_METHODS[0]
    if not (isinstance(uris, list) and 0 < len(uris) <= MOST_REDIRECT_URIS):
        raise OAuthError("invalid_redirect_uri", f"Send a list of 1 to {MOST_REDIRECT_URIS} redirect_uris.")
    if not all(isinstance(uri, str) and redirects.is_allowed(uri) for uri in uris):
        raise OAuthError(
            "invalid_redirect_uri",
            "Each redirect URI must use https, http on a loopback address, or a private-use scheme.",
        )
    if method not in (*SECRET_METHODS, "none"):
        raise OAuthError("invalid_client_metadata", "This token_endpoint_auth_method is not supported.")
    require_code_flow(asked)

    secret, now = None if method == "none" else new_secret(), clock.now()
    client = Client(
        ids.new_id("cli"),
        name_in(asked),
        uris,
        now,
        secret_digest=secret and tokens.digest(secret),
        is_public=secret is None,
        expires_at=clock.later(now, UNAPPROVED_LIFETIME),
    )
    context.tx.put(CLIENT, client)
    commit_unaudited(context.tx, client.id)
    return {
        "client_id": client.id,
        "client_id_issued_at": int(clock.epoch_seconds(now)),
        "client_name": client.name,
        "redirect_uris": uris,
        "grant_types": ["authorization_code", "refresh_token"],
        "response_types": ["code"],
        "token_endpoint_auth_method": method,
        **({"client_secret": secret, "client_secret_expires_at": 0} if secret else {}),
    }


def require_code_flow(described: Mapping[str, Any]) -> None:
    for field, needed in (("grant_types", "authorization_code"), ("response_types", "code")):
        listed = described.get(field) or [needed]
        if not isinstance(listed, list) or needed not in listed:
            raise OAuthError("invalid_client_metadata", f"The client's {field} must include {needed}.")


def name_in(described: Mapping[str, Any]) -> str:
    name = described.get("client_name")
    return (names.cleaned(name[:_LONGEST_NAME]) if isinstance(name, str) else "") or "Unnamed app"
