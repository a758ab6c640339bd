"""Verifies each request once, with the checks of the tool that it calls.

The package's own `TokenVerifier` cannot do this. It is not told the tool, and its only refusal is a 401.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from tenantry.sdk.client import Tenantry
from tenantry.sdk.mcp.callers import user_for
from tenantry.sdk.mcp.messages import Message, read_message, replaying
from tenantry.sdk.mcp.refusals import Challenges, response_for
from tenantry.sdk.question import FixedDemands, ip_or_none
from tenantry.sdk.verdicts import Caller, Refused


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    tenantry: Tenantry
    resource: str
    checks_by_tool: Mapping[str, FixedDemands]
    challenges: Challenges

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        body = await request.body()
        message = read_message(body) if request.method == "POST" else Message()
        checks = self.checks_by_tool.get(message.tool, {}) if message.tool is not None else {}
        try:
            caller = await self._verify(request, checks)
            self._require_known(message)  # second, since a client may probe with any body to learn where to sign in
        except Refused as refused:
            challenge = self.challenges.header_for(refused, request.headers, checks.get("permission", []))
            await response_for(refused, message, challenge)(scope, receive, send)
        else:
            await self.app({**scope, "user": user_for(caller, self.resource)}, replaying(body, receive), send)

    async def _verify(self, request: Request, checks: FixedDemands) -> Caller:
        ip = ip_or_none(request.client.host if request.client else None)
        return await self.tenantry.averify(request.headers, **{"ip": ip, **checks, "resource": self.resource})  # type: ignore[arg-type]

    def _require_known(self, message: Message) -> None:
        """The server might find a tool call in what we cannot read, so that never reaches it."""
        if not message.is_readable:
            raise Refused(400, "invalid_request", "Send one JSON-RPC message in each request.")
        if message.tool is not None and message.tool not in self.checks_by_tool:
            raise Refused(400, "unknown_tool", f"This server has no tool named {message.tool[:100]!r}.")
