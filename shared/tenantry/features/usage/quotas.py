"""Whether a quota is used up. Verify goes by the meter, and not by the count that a page shows."""

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.metering import limits, signals
from tenantry.access.metering.limits import Limit
from tenantry.records.metering.meters import METER
from tenantry.table.kinds import Ref
from tenantry.table.transaction import Transaction


def left_of(tx: Transaction, quota: Limit) -> int:
    """What no instance has leased yet. It can be below zero after the quota was lowered."""
    meter = tx.peek(Ref(METER, METER.address_of(quota.meter)))
    return quota.allowance.limit - (meter.value if meter else 0)


def of_org(access: Access) -> Limit | None:
    quota = access.plan.monthly_quota
    return None if quota is None else limits.org_quota(access.org.id, quota)


def of_project(access: ProjectAccess) -> Limit | None:
    quota = access.project.monthly_quota
    return None if quota is None else limits.project_quota(access.project.id, quota)


def is_used_up(tx: Transaction, quota: Limit | None) -> bool:
    return quota is not None and left_of(tx, quota) <= 0


def is_nearly_used_up(tx: Transaction, quota: Limit | None) -> bool:
    """From when the warning is mailed, until it is used up."""
    return quota is not None and (left := left_of(tx, quota)) > 0 and signals.is_nearly_used_up(quota, left)
