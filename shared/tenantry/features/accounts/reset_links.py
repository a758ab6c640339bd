"""Whether a reset link would still work, for the page that it opens."""

from tenantry.base import clock, ids, tokens
from tenantry.records.users import PASSWORD_RESET, user_at
from tenantry.table.transaction import Transaction


def is_alive(tx: Transaction, token: str) -> bool:
    user_id = f"usr_{token[-16:]}"
    user = tx.peek(user_at(user_id)) if ids.is_id("usr", user_id) else None
    reset = user and tx.peek(PASSWORD_RESET.at(user_id=user_id, token_digest=tokens.digest(token)))
    return bool(
        user and reset and reset.password_epoch == user.password_epoch and not clock.has_passed(reset.expires_at)
    )
