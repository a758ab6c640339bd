"""Logs and metrics. In a function both are lines of JSON on stdout, which CloudWatch reads.

Inside a team's own backend, logs go to its `logging` set-up under the name "tenantry", and metrics are turned off.
"""

import json
import os
import sys
import time
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, Literal

from tenantry.base import instance
from tenantry.base.settings import settings

if TYPE_CHECKING:
    from logging import Logger, LogRecord

Metric = Literal[
    "ServerErrors", "RateLimited", "MailFailures", "WorkerFailures", "WebhookFailures", "EventsPublished", "RowsSwept"
]

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_SERVICE = "tenantry"
_logs_to_stdout = False


def log_to_stdout() -> None:
    """For a process that is Tenantry's own."""
    global _logs_to_stdout
    _logs_to_stdout = True


def warn(message: str, error: BaseException, **fields: object) -> None:
    _logger().warning(message, extra=_extra(cause=repr(error), **fields), stacklevel=2)


def report(message: str, error: BaseException, **fields: object) -> None:
    _logger().error(message, exc_info=error, extra=_extra(**fields), stacklevel=2)


def count(metric: Metric, value: int = 1) -> None:
    """In CloudWatch's embedded metric format.

    The stage is the only dimension that varies: one for each tenant would be billed for each tenant.
    """
    if instance.current().environ.get("POWERTOOLS_METRICS_DISABLED", "").lower() in ("1", "true"):
        return
    dimensions = {"stage": settings().stage, "service": _SERVICE}
    meaning = {"Namespace": "Tenantry", "Dimensions": [[*dimensions]], "Metrics": [{"Name": metric, "Unit": "Count"}]}
    header = {"Timestamp": int(time.time() * 1000), "CloudWatchMetrics": [meaning]}
    _print(json.dumps({"_aws": header, **dimensions, metric: [float(value)]}))


def json_line(record: "LogRecord") -> str:
    from traceback import format_exception

    line = {
        "level": record.levelname,
        "location": f"{record.funcName}:{record.lineno}",
        "message": record.getMessage(),
        "timestamp": time.strftime(f"%Y-%m-%d %H:%M:%S,{int(record.msecs):03}+0000", time.gmtime(record.created)),
        "service": _SERVICE,
        "xray_trace_id": os.environ.get("_X_AMZN_TRACE_ID", "").partition(";")[0].removeprefix("Root=") or None,
        **{name: getattr(record, name) for name in getattr(record, "field_names", ())},
    }
    if record.exc_info and (error := record.exc_info[1]):
        line |= {"exception": "".join(format_exception(error)).rstrip(), "exception_name": type(error).__name__}
    return json.dumps({name: value for name, value in line.items() if value is not None}, default=str)


def _extra(**fields: object) -> dict[str, object]:
    return {"request_id": request_id.get(), **fields, "field_names": ("request_id", *fields)}


def _print(line: str) -> None:
    sys.stdout.write(line + "\n")  # in one piece, so that two threads' lines do not mix
    sys.stdout.flush()


@cache
def _logger() -> "Logger":
    import logging  # on first use, so that a request with nothing to report does not pay for it

    class JsonLines(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            _print(json_line(record))

    logger = logging.getLogger(_SERVICE)
    if _logs_to_stdout:
        logger.addHandler(JsonLines())
        logger.propagate = False  # Lambda's own handler would print it again
    return logger
