"""One package per Lambda function. Each holds routes and wire shapes, and no rule.

Lambda imports this in its init phase, so what every function sets up is done here, ahead of the first request.
"""

import gc


def _set_up() -> None:
    # A cold start makes many objects and no garbage, and at the default threshold would search them again and again.
    gc.set_threshold(100_000)

    from tenantry.base import telemetry
    from tenantry.base.settings import settings
    from tenantry.table import connection

    telemetry.log_to_stdout()
    try:
        settings()
    except KeyError:
        return  # there is no stage: a tool wants only the routes
    connection.prepare()


_set_up()
