"""Mail in the team's brand: describe it as a `Mail`, then `send` it."""

from tenantry.base.mail.message import Mail
from tenantry.base.mail.sending import send

__all__ = ["Mail", "send"]
