"""OAuth's own errors."""

from collections.abc import Iterable
from typing import Literal

from tenantry.base.errors import Code, Refusal

ErrorName = Literal[
    "invalid_request",
    "invalid_client",
    "invalid_grant",
    "invalid_scope",
    "invalid_target",
    "unauthorized_client",
    "unsupported_grant_type",
    "unsupported_response_type",
    "access_denied",
    "login_required",
    "consent_required",
    "interaction_required",
    "request_not_supported",
    "request_uri_not_supported",
    "authorization_pending",
    "expired_token",
    "invalid_redirect_uri",
    "invalid_client_metadata",
    "insufficient_scope",
]

_CODES = {"invalid_client": Code.UNAUTHORIZED, "insufficient_scope": Code.FORBIDDEN}


class OAuthError(Refusal):
    """The message never repeats what was sent: OAuth allows only plain ASCII in it, and a page may show it."""

    def __init__(self, error: ErrorName, message: str) -> None:
        super().__init__(_CODES.get(error, Code.VALIDATION_ERROR), message, final=True)
        self.error = error


class Parameters:
    """A query or a form. An empty parameter counts as left out, and none may come twice (RFC 6749, 3.1)."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self.pairs = [(name, value) for name, value in pairs if value]

    def get(self, name: str) -> str | None:
        values = [value for each, value in self.pairs if each == name]
        if len(values) > 1:
            raise OAuthError(
                "invalid_target" if name == "resource" else "invalid_request",
                f"The {name} parameter is repeated. Send it only once.",
            )
        return values[0] if values else None

    def need(self, name: str) -> str:
        if (value := self.get(name)) is None:
            raise OAuthError("invalid_request", f"Missing required parameter: {name}.")
        return value

    def words(self, name: str) -> list[str]:
        return list(dict.fromkeys((self.get(name) or "").split()))
