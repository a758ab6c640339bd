"""Protects a server built with the official `mcp` package. It requires the "mcp" extra. See docs/guides/mcp.md."""

from tenantry.sdk.mcp.app import protect
from tenantry.sdk.mcp.callers import current_caller

__all__ = ["current_caller", "protect"]
