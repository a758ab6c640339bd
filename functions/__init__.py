"""One package per Lambda function. Each holds routes and wire shapes, and no rule."""

import gc

# A cold start makes many objects and no garbage, and at the default threshold would search them again and again.
gc.set_threshold(100_000)

from tenantry.base import telemetry  # noqa: E402

telemetry.log_to_stdout()
