from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from tenantry.access.callers import Operator
from tenantry.base import ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.paging import LARGEST_PAGE, Page, paginate
from tenantry.features.bill.inputs import Period
from tenantry.features.bill.shapes import Billable, OrgUsage
from tenantry.records.credits.totals import Bucket, archive_at, totals_at
from tenantry.records.former import FORMER_ORG, FORMER_PROJECT, former_org_ids
from tenantry.records.metering.usage import Usage, usage_of_org
from tenantry.records.stage.directory import listed_ids
from tenantry.records.tenancy.billing import billing_at, billing_id_of
from tenantry.records.tenancy.orgs import org_at
from tenantry.records.tenancy.projects import Environment, project_at
from tenantry.table.dynamo import Conflict
from tenantry.table.transaction import Transaction

_QUERIES_A_PAGE = 600  # each org takes one for each month, used or not, and a request has 30 seconds


def usage_of_orgs(operator: Operator, period: Period) -> Page[OrgUsage]:
    """Oldest org first. A page can be short, or empty, and still not be the last."""
    tx, days = operator.tx, set(period.days())
    months = {day[:7] for day in days}

    def rows_after(after: str | None) -> Iterator[OrgUsage]:
        batches = _org_ids(after) if period.org_id is None else [[_known_org_id(tx, period.org_id)]]
        for org_ids in batches:
            for org_id in org_ids:
                tx.expect(billing_at(org_id), totals_at(org_id))
            for row in _rows_without_usage(tx, org_ids):
                _add_verifications(tx, row, months, days)
                _add_credits(tx, row, months, days)
                yield row

    def has_usage(row: OrgUsage) -> bool:
        return any(row["live"].values()) or any(row["test"].values())

    name = f"bill {period.first_day} {period.last_day} {period.org_id}"
    return paginate(name, period, rows_after, lambda row: row["org_id"], has_usage, _QUERIES_A_PAGE // len(months))


def _known_org_id(tx: Transaction, org_id: str) -> str:
    if ids.is_id("org", org_id) and (tx.peek(org_at(org_id)) or tx.peek_aside(FORMER_ORG.at(id=org_id))):
        return org_id
    raise Refusal(Code.ORG_NOT_FOUND, "org_id: organization not found. Check its ID.")


def _org_ids(after: str | None) -> Iterator[list[str]]:
    """The deleted ones are read second, so that an org which is deleted meanwhile is in at least one list."""
    while True:
        listed = set(islice(listed_ids("orgs", after, LARGEST_PAGE), LARGEST_PAGE))
        listed.update(islice(former_org_ids(after, LARGEST_PAGE), LARGEST_PAGE))
        if not listed:
            return
        batch = sorted(listed)[:LARGEST_PAGE]
        yield batch
        after = batch[-1]


def _rows_without_usage(tx: Transaction, org_ids: Sequence[str]) -> Iterator[OrgUsage]:
    tx.expect(*map(org_at, org_ids))
    existing = {org_id: tx.peek(org_at(org_id)) for org_id in org_ids}
    tx.expect(*(FORMER_ORG.at(id=org_id) for org_id in org_ids))  # later, so it knows of any delete that was half seen
    for org_id in org_ids:
        former = tx.peek_aside(FORMER_ORG.at(id=org_id))
        if org := former or existing[org_id]:
            yield OrgUsage(
                org_id=org_id,
                external_id=org.external_id,
                billing_id=former.billing_id if former else billing_id_of(tx, org_id),
                tier=org.tier,
                deleted=former is not None,
                live=Billable(verifications=0, credits=0, prepaid_credits=0),
                test=Billable(verifications=0, credits=0, prepaid_credits=0),
            )


def _add_verifications(tx: Transaction, row: OrgUsage, months: Collection[str], days: Collection[str]) -> None:
    used = [usage for month in months for usage in usage_of_org(row["org_id"], month)]
    tx.expect(*(project_at(usage.project_id) for usage in used if usage.environment is None))
    for usage in used:
        count = sum(use["verifications"] for day, use in usage.days.items() if day in days)
        row[usage.environment or _environment_of(tx, usage)]["verifications"] += count


def _environment_of(tx: Transaction, usage: Usage) -> Environment:
    """For an earlier release's row. If that release also deleted the project, nothing says that it was live."""
    project = tx.peek(project_at(usage.project_id)) or tx.peek_aside(FORMER_PROJECT.at(id=usage.project_id))
    return project.environment if project else "test"


def _add_credits(tx: Transaction, row: OrgUsage, months: Collection[str], days: Collection[str]) -> None:
    for bucket, amount in _spending_of(tx, row["org_id"], months):
        if bucket.day in days:
            row[bucket.environment]["prepaid_credits" if bucket.prepaid else "credits"] += amount


def _spending_of(tx: Transaction, org_id: str, months: Collection[str]) -> Iterator[tuple[Bucket, int]]:
    """The archive is read after the totals. So a day that moves between the reads is seen twice, and never missed."""
    if (totals := tx.peek(totals_at(org_id))) is None:
        return
    yield from totals.spent.items()
    archives = [archive_at(org_id, month) for month in months] if totals.archived else []
    tx.expect(*archives)
    for archive in filter(None, map(tx.peek_aside, archives)):
        if archive.archived > totals.archived:
            raise Conflict
        yield from archive.spent.items()
