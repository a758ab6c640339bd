"""Charging for a verification: exactly, before the response, and by one write that is never sent twice."""

from tenantry.access.metering import signals
from tenantry.base import clock
from tenantry.base.cache import LocalCache
from tenantry.base.errors import Code, Refusal
from tenantry.records.credits.accounts import Account, account_at
from tenantry.records.credits.totals import TOTALS, Bucket, Totals, Update, charging, charging_within
from tenantry.records.metering.usage import Place
from tenantry.records.tenancy.plans import Plan
from tenantry.table import dynamo
from tenantry.table.transaction import Transaction

# What is drawn only grows, so a call that it rules out needs no write to be refused. A top-up is read for every call.
_drawn_at_least: LocalCache[str, int] = LocalCache(capacity=10_000, seconds=10)


def charge(tx: Transaction, place: Place, plan: Plan, cost: int) -> int | None:
    """Returns the balance afterwards, or None if the plan is billed afterwards and has none."""
    org_id, bucket = place.org_id, Bucket(clock.today(), place.environment, plan.prepaid)
    if not plan.prepaid:
        _write(charging(org_id, {bucket: cost}))
        return None
    account = tx.peek_aside(account_at(org_id)) or Account(org_id)
    may_be_covered = (_drawn_at_least.get(org_id) or 0) + cost <= account.added
    balance = _draw(account, bucket, cost) if may_be_covered else None
    # A write that failed charged nothing, and a top-up may have come since the read.
    while (
        may_be_covered and balance is None and (newer := Transaction().peek(account_at(org_id)) or account) != account
    ):
        account, balance = newer, _draw(newer, bucket, cost)
    if balance is None or balance == 0:
        signals.send(org_id, "credits", f"exhausted#{account.top_ups}", needed=cost)
    elif plan.low_credits and balance <= plan.low_credits:
        signals.send(org_id, "credits", f"low#{account.top_ups}#{plan.low_credits}")
    if balance is None:
        message = f"Not enough credits. This request costs {cost:,}. Add credits and try again."
        raise Refusal(Code.CREDITS_EXHAUSTED, message, final=True)
    return balance


def _draw(account: Account, bucket: Bucket, cost: int) -> int | None:
    """The balance afterwards, or None if it is too low."""
    totals = _write(charging_within(account.added, account.org_id, bucket, cost))
    _drawn_at_least.put(account.org_id, totals.drawn if totals else account.added - cost + 1)
    return account.added - totals.drawn if totals else None


def _write(update: Update) -> Totals | None:
    item = dynamo.update_at_most_once(*update)
    totals = TOTALS.decode(item) if item else None
    if totals and totals.is_large:
        signals.send(totals.org_id, "credits", f"large#{clock.today()}")
    return totals
