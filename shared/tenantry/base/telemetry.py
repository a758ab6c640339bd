"""Logs and metrics. Powertools loads on first use, so a request with nothing to report does not pay for it."""

from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, Literal

from tenantry.base.settings import settings

if TYPE_CHECKING:
    from aws_lambda_powertools import Logger

Metric = Literal["ServerErrors", "RateLimited", "MailFailures", "WorkerFailures", "EventsPublished", "RowsSwept"]

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def warn(message: str, error: BaseException, **fields: object) -> None:
    _logger().warning(message, extra={"request_id": request_id.get(), "cause": repr(error), **fields}, stacklevel=3)


def report(message: str, error: BaseException, **fields: object) -> None:
    _logger().error(message, exc_info=error, extra={"request_id": request_id.get(), **fields}, stacklevel=3)


def count(metric: Metric, value: int = 1) -> None:
    """The stage is the only dimension that varies: one for each tenant would be billed for each tenant."""
    from aws_lambda_powertools.metrics import EphemeralMetrics, MetricUnit

    metrics = EphemeralMetrics(namespace="Tenantry", service="tenantry")
    metrics.add_dimension("stage", settings().stage)
    metrics.add_metric(metric, MetricUnit.Count, value)
    metrics.flush_metrics()


@cache
def _logger() -> "Logger":
    from aws_lambda_powertools import Logger

    return Logger(service="tenantry", utc=True)
