"""The Tenantry SDK, for your backend. This is the only public Python API. See docs/reference/sdk.md."""

from tenantry.sdk.client import Tenantry
from tenantry.sdk.question import Demands, ip_or_none
from tenantry.sdk.verdicts import Caller, Refused

__all__ = ["Caller", "Demands", "Refused", "Tenantry", "ip_or_none"]
