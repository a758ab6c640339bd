"""Credits, and the usage to bill from."""

import csv
import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from tenantry.access.callers import Operator
from tenantry.access.credentials.operators import as_operator
from tenantry.base import ids
from tenantry.base.validation.inputs import parse
from tenantry.base.validation.paging import LARGEST_PAGE
from tenantry.features.bill.inputs import Period
from tenantry.features.bill.shapes import OrgUsage
from tenantry.features.bill.usecases import usage_of_orgs
from tenantry.features.credits import top_ups
from tenantry.features.credits.inputs import NewTopUp
from tenantry.features.credits.shapes import top_up_shape
from tenantry.features.operator import directory
from tenantry.features.operator.orgs import enter_org
from tenantry.records.credits.accounts import TopUp

from ..terminal import Failure
from .output import show, table
from .progress import scan

_COLUMNS = (
    *("org_id", "external_id", "billing_id", "tier", "deleted"),
    *(f"{side}_{figure}" for side in ("live", "test") for figure in ("verifications", "credits", "prepaid_credits")),
)


def add_credits(arguments: Namespace) -> None:
    new = parse(NewTopUp, {name: getattr(arguments, name) for name in ("amount", "reference", "reason")})

    def add(operator: Operator) -> tuple[TopUp, bool]:
        return top_ups.add_credits(enter_org(operator, arguments.org), new), operator.request.replayed

    top_up, is_repeat = as_operator(add)
    if is_repeat:
        verdict = f"Nothing changed. This reference was already used at {top_up.created_at}."
    else:
        verdict = (
            f"{'Added' if new.amount > 0 else 'Removed'} {abs(new.amount):,}. The balance is now {top_up.balance:,}."
        )
    show(arguments, top_up_shape(top_up), verdict)


def usage(arguments: Namespace) -> None:
    if arguments.csv and arguments.json:
        raise Failure("Use either --csv or --json, not both.")
    wanted = {"from": arguments.first_day, "to": arguments.last_day, "limit": LARGEST_PAGE}
    period = parse(Period, wanted | ({} if arguments.org is None else {"org_id": _id_of(arguments.org)}))
    directory.fill_once(scan)  # or an org from before the directory would go unbilled
    rows = list(_every_row(period))  # whole, so that a failure prints no part of a bill
    if arguments.csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows([_COLUMNS, *map(_cells_of, rows)])
    else:
        heading = [name.upper() for name in _COLUMNS]
        show(arguments, rows, *table(heading, map(_cells_of, rows), "No usage in this period."))


def _id_of(org: str) -> str:
    return org if ids.is_id("org", org) else as_operator(lambda operator: enter_org(operator, org).org.id)


def _every_row(period: Period) -> Iterator[OrgUsage]:
    while True:
        page = as_operator(partial(usage_of_orgs, period=period))
        yield from page.items
        if page.next_cursor is None:
            return
        period = period.model_copy(update={"cursor": page.next_cursor})


def _cells_of(row: OrgUsage) -> list[object]:
    org = [row["org_id"], row["external_id"], row["billing_id"], row["tier"], "true" if row["deleted"] else "false"]
    return [*org, *row["live"].values(), *row["test"].values()]
