from functools import partial

from tenantry.access.admission import Access
from tenantry.access.rights import Action
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.credits.inputs import NewTopUp
from tenantry.records.audit import Change
from tenantry.records.credits import totals
from tenantry.records.credits.accounts import ACCOUNT, TOP_UP, Account, TopUp, account_and_balance, newest_top_ups


def add_credits(access: Access, new: NewTopUp) -> TopUp:
    access.require(Action.ADD_CREDITS)
    tx, org_id = access.tx, access.org.id
    by_reference = TOP_UP.at(org_id=org_id, reference=new.reference)
    tx.expect(by_reference)
    account, balance = account_and_balance(tx, org_id)
    if first := tx.get(by_reference):
        if first.amount != new.amount:
            message = (
                f"reference: was already used for a top-up of {first.amount:,}. Use a new reference for each top-up."
            )
            raise Refusal(Code.REFERENCE_TAKEN, message, field="reference")
        access.caller.request.replayed = True
        return first

    top_up = TopUp(ids.new_id("top"), org_id, new.amount, new.reference, new.reason, balance + new.amount, clock.now())
    tx.put(TOP_UP, top_up)
    if new.amount > 0:
        tx.put(ACCOUNT, Account(org_id, account.added + new.amount, account.top_ups + 1))
    else:
        tx.put(ACCOUNT, account)  # unchanged, but written, so that top-ups take turns and each sees the one before
        tx.update(*totals.withdrawing(org_id, -new.amount))
    facts = {"amount": new.amount, "reference": new.reference, "reason": new.reason, "balance": top_up.balance}
    access.caller.commit(Change("credits.added", org_id, org_id, before={"balance": balance}, after=facts))
    return top_up


def balance_of(access: Access) -> int:
    access.require(Action.READ_ORG_PLAN)
    return account_and_balance(access.tx, access.org.id)[1]


def list_top_ups(access: Access, paging: Paging) -> Page[TopUp]:
    access.require(Action.READ_ORG_PLAN)
    rows_after = partial(newest_top_ups, access.org.id, first_page=paging.limit + 1)
    return paginate(f"top-ups {access.org.id}", paging, rows_after, lambda top_up: top_up.id)
