from dataclasses import dataclass


@dataclass(frozen=True)
class Brand:
    name: str = "Tenantry"
    color: str = "#4f46e5"
    logo_url: str | None = None
    support_url: str | None = None
