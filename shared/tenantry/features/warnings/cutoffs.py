"""Why an org's calls are being refused right now. Everyone in the org may know that much."""

from typing import Literal

from tenantry.access.admission import Access, ProjectAccess
from tenantry.features.usage import quotas
from tenantry.records.credits.accounts import account_and_balance
from tenantry.records.metering.warnings import warning_at
from tenantry.records.stage.product import current_product

Cutoff = Literal["org quota", "project quota", "credits"]


def cutoffs_of(access: Access) -> list[Cutoff]:
    applies: dict[Cutoff, bool] = {
        "org quota": quotas.is_used_up(access.tx, quotas.of_org(access)),
        "project quota": isinstance(access, ProjectAccess) and quotas.is_used_up(access.tx, quotas.of_project(access)),
        "credits": access.plan.prepaid and _is_out_of_credits(access),
    }
    return [cutoff for cutoff in applies if applies[cutoff]]


def _is_out_of_credits(access: Access) -> bool:
    """The balance pays for no priced call, or one has been refused since the last top-up."""
    tx, prices = access.tx, current_product(access.tx).prices
    if not prices:
        return False
    tx.expect(exhausted := warning_at(access.org.id, "credits.exhausted"))
    (account, balance), warned = account_and_balance(tx, access.org.id), tx.peek(exhausted)
    was_refused = warned is not None and warned.period == str(account.top_ups)
    return balance < (max if was_refused else min)(prices.values())
