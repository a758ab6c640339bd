"""What a verification takes of a team's backend, in each of the SDK's modes, against `tenantry serve`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from tenantry.sdk import Tenantry
from tests.support.server import Server
from tests.support.world import new_team

from .cpu import Timing, timings
from .workload import BUSY, PERMISSION, PRODUCT


def sdk_timings(rounds: int) -> dict[str, Timing]:
    with TemporaryDirectory() as scratch, Server(Path(scratch, "data"), "--workers", "1") as server:
        server.new_root_key().apply(**PRODUCT)

        def prepared(tenantry: Tenantry) -> Callable[[], Callable[[], object]]:
            team = new_team(server.api)
            call = partial(tenantry.verify, {"x-api-key": team.key(team.default).credential}, permission=PERMISSION)
            return lambda: call

        modes = {
            "over HTTP": prepared(Tenantry(server.url)),
            "in process": prepared(Tenantry.in_process(data=server.data)),
        }
        timings(modes, BUSY)
        return timings(modes, rounds)
