"""Carries the verified caller to the tool, inside the package's own access token."""

from mcp.server.auth.middleware.auth_context import get_access_token
from mcp.server.auth.middleware.bearer_auth import AuthenticatedUser
from mcp.server.auth.provider import AccessToken
from pydantic import SkipValidation

from tenantry.sdk.verdicts import Caller


class _Verified(AccessToken):
    caller: SkipValidation[Caller]


def current_caller() -> Caller:
    """Returns the verified caller of the current tool, resource or prompt. It makes no network request."""
    verified = get_access_token()
    if not isinstance(verified, _Verified):
        raise RuntimeError(
            "This request has no verified caller. Serve the app that `protect` returns, not the MCPServer itself."
        )
    return verified.caller


def user_for(caller: Caller, resource: str) -> AuthenticatedUser:
    """The package ties a session to its client and subject. The project is in the subject, so no session spans two."""
    return AuthenticatedUser(
        _Verified(
            token="",  # MCP forbids passing it on, so no tool needs it
            client_id=caller.client_id or "",
            subject=f"{caller.project_id}/{caller.user_id or caller.key_id}",
            scopes=caller.permissions,
            resource=resource,
            caller=caller,
        )
    )
