"""What a team's backend imports: the only public Python API. docs/reference/sdk.md is its manual."""

from tenantry.sdk.client import Tenantry
from tenantry.sdk.question import Demands, ip_or_none
from tenantry.sdk.verdicts import Caller, Refused

__all__ = ["Caller", "Demands", "Refused", "Tenantry", "ip_or_none"]
