"""What the gate must know of an org to let a person in. It lies apart from the org, which verifying a key reads."""

from dataclasses import dataclass
from typing import Literal

from tenantry.base.errors import Code, Refusal
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction

SignInPolicy = Literal["any", "two_factor", "sso"]


@dataclass(frozen=True)
class SignInRules:
    org_id: str
    policy: SignInPolicy = "any"
    connection_id: str | None = None  # of the SSO connection that serves. No other counts
    is_locked: bool = False  # a root key has transferred the org, so its SSO cannot be changed

    def require_unlocked(self) -> None:
        if self.is_locked:
            raise Refusal(
                Code.SSO_LOCKED,
                "SSO settings are locked, because support changed this organization's owner. "
                "Contact support to unlock them.",
            )


SIGN_IN_RULES = Kind("sign_in_rules", SignInRules, key=("{org_id}", "sign_in"))


def rules_at(org_id: str) -> Ref[SignInRules]:
    return SIGN_IN_RULES.at(org_id=org_id)


def rules_of(tx: Transaction, org_id: str) -> SignInRules:
    return tx.get(rules_at(org_id)) or SignInRules(org_id)


def policy_of(tx: Transaction, org_id: str) -> SignInPolicy:
    """To show it. No commit depends on this."""
    return (tx.peek(rules_at(org_id)) or SignInRules(org_id)).policy
