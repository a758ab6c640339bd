"""An org's customer id at the team's payment provider. It lies apart from the org, which older code must still read."""

from dataclasses import dataclass

from tenantry.base.errors import Code, Refusal
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Billing:
    org_id: str
    billing_id: str


BILLING = Kind("billing", Billing, key=("{org_id}", "billing"))
BILLING_GUARD = Kind("billing_guard", Billing, key=("billing#{billing_id}", "org"))


def billing_at(org_id: str) -> Ref[Billing]:
    return BILLING.at(org_id=org_id)


def billing_id_of(tx: Transaction, org_id: str) -> str | None:
    billing = tx.peek(billing_at(org_id))
    return billing.billing_id if billing else None


def find_by_billing_id(tx: Transaction, billing_id: str) -> str | None:
    guard = tx.get(BILLING_GUARD.at(billing_id=billing_id))
    return guard.org_id if guard else None


def set_billing_id(tx: Transaction, org_id: str, billing_id: str | None) -> bool:
    """Whether that changes it."""
    before, after = tx.get(billing_at(org_id)), Billing(org_id, billing_id) if billing_id else None
    if after == before:
        return False
    if before:
        tx.delete(BILLING, before)
        tx.delete(BILLING_GUARD, before)
    if after:
        if find_by_billing_id(tx, after.billing_id):
            raise Refusal(
                Code.BILLING_ID_TAKEN, "billing_id: already belongs to another organization.", field="billing_id"
            )
        tx.put(BILLING, after)
        tx.put(BILLING_GUARD, after)
    return True
