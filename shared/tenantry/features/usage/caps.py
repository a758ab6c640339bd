"""A project's month, as its own quota counts it."""

from tenantry.access import limits
from tenantry.access.grants import ProjectAccess
from tenantry.base import clock
from tenantry.features.usage.inputs import DailyUsage
from tenantry.features.usage.usecases import project_usage
from tenantry.records.meters import METER
from tenantry.table.kinds import Ref


def month_of_project(access: ProjectAccess) -> int:
    """The quota itself once that is used up, though the count can be a tenth low."""
    counted = sum(project_usage(access, DailyUsage(days=int(clock.today()[8:]))).values())
    if (quota := access.project.monthly_quota) is None:
        return counted
    limit = limits.quotas(access.project, access.plan)[0]
    meter = access.tx.peek(Ref(METER, METER.address_of(limit.meter)))
    leased = (meter.value if meter else 0) + quota - limit.allowance.limit
    return quota if leased >= quota else min(counted, leased)
