"""Guards a server of the official `mcp` package. It needs the extra "mcp", and docs/guides/mcp.md is its manual."""

from tenantry.sdk.mcp.app import protect
from tenantry.sdk.mcp.callers import current_caller

__all__ = ["current_caller", "protect"]
