"""Each measured table of docs/internals/performance.md: a heading, and then its rows."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from tests.support import sample_events, stage
from tests.support.seeding import seed_members
from tests.support.world import PASSWORD, new_email

from . import costs, measured
from .cold import build_baseline, cold_starts
from .cpu import timings
from .imports import import_timings
from .sdk import sdk_timings
from .traffic import MEASURES, traffic
from .workload import Invocation, Requests, Workload, request

Table = list[Sequence[str]]

_PREPAID = "verify, priced and prepaid"
_HEADINGS = {"waits": "round trips", "later waits": "after response", "reads": "read calls", "items": "items read"}


def round_trips() -> Table:
    rows = ((name, *_fixed(*means.values())) for name, means in measured.round_trips().items())
    return [("Request", *(_HEADINGS.get(each, each) for each in MEASURES)), *rows]


def long_tail() -> Table:
    samples, overall = measured.long_tail()

    def row(name: str, *seen_before: bool, means: dict[str, float] | None = None) -> Sequence[str]:
        uses = [each.use for each in samples if each.seen_before in seen_before]
        means = means or {each: mean(use[each] for use in uses) for each in MEASURES}
        calls, waits = ((f"{means[each]:.2f}", str(max(use[each] for use in uses))) for each in ("calls", "waits"))
        units = _fixed(means["read units"], means["write units"])
        return name, f"{len(uses) / len(samples):.0%}", *calls, *waits, *units

    return [
        ("Verify", "share", "calls", "max", "round trips", "max", "read units", "write units"),
        row("all", True, False, means=overall),
        row("key already seen by the instance", True),
        row("key new to the instance", False),
    ]


def handler_cpu() -> Table:
    times = measured.handler_cpu()
    cpu, mean_cpu = times["baseline"].cpu, times["baseline"].mean_cpu
    rows = ((name, *_fixed(each.cpu, each.cpu / cpu, each.mean_cpu / mean_cpu)) for name, each in times.items())
    return [("Request", "CPU ms", "ratio", "ratio of means"), *rows]


def sdk() -> Table:
    rows = ((name, *_fixed(each.wall, each.slow_wall, each.cpu)) for name, each in sdk_timings(rounds=1000).items())
    return [("`verify`", "ms", "99th percentile", "the backend's CPU ms"), *rows]


def cold_start() -> Table:
    work = Workload()
    team, person = work.team, work.person

    def sample(name: str) -> Invocation:
        function = sample_events.function_of(name)
        return Invocation(function, stage.STACK.functions[function], sample_events.load(name, team.first_key))

    session = f"__Host-tenantry_session={person.credential}"
    once = {"idempotency-key": "once"}
    requests: Requests = {
        "baseline": work.baseline,
        "floor": work.floor,
        "verify": work.verify,
        "authorizer": partial(sample, "authorizer-request"),
        "projects: get, by key": work.get_by_key,
        "projects: rename, in person": work.rename,
        "keys: create, with Idempotency-Key": lambda: request(person, "POST", "/v1/api-keys", {"name": "New"}, **once),
        "members: invite, with its mail": lambda: request(
            person, "POST", "/v1/invites", {"email": new_email(), "role": "member"}
        ),
        "accounts: whoami": lambda: request(person, "GET", "/v1/whoami"),
        "accounts: sign in, with its hash": lambda: request(
            person, "POST", "/v1/auth/login", {"email": person.email, "password": PASSWORD}
        ),
        "dashboard: a page": lambda: request(person, "GET", "/dashboard/api-keys", cookie=session),
        "worker": partial(sample, "worker-project-deleted"),
    }
    with TemporaryDirectory() as scratch:
        starts = cold_starts(requests, rounds=7, baseline=build_baseline(Path(scratch, "baseline")))
    baseline = starts["baseline"].milliseconds
    rows = (
        (name, f"{ms:.0f}", f"{ms / baseline:.2f}", f"{peak:.0f}", f"{unzipped:.1f}" if unzipped else "")
        for name, (ms, peak, unzipped) in starts.items()
    )
    return [("First request", "CPU ms", "ratio", "peak MB", "unzipped MB"), *rows]


def largest_answers() -> Table:
    full = Workload(projects=10_000)
    seed_members(full.team.id, 4998)
    requests: Requests = {
        "all of 10,000 projects (admin)": lambda: request(full.person, "GET", "/api/admin/projects"),
        "all of 5,000 members": lambda: request(full.person, "GET", f"/v1/projects/{full.project}/members"),
    }
    starts = cold_starts(requests, rounds=1)
    return [("First request", "peak MB"), *((name, f"{start.megabytes:.0f}") for name, start in starts.items())]


def scale() -> Table:
    names = ("verify", "get", "create", "promote", "delete", "page")
    sizes = {size: Workload(size) for size in (1000, 10_000)}
    requests: Requests = {f"{name} {size}": getattr(work, name) for name in names for size, work in sizes.items()}
    means = traffic(requests, times=20)
    cpu: dict[str, float] = {}
    # Apart, because the engine is slow at a page of a large org, and the wait would cool what is measured next.
    for paging in (False, True):
        some = {name: each for name, each in requests.items() if name.startswith("page") is paging}
        cpu |= {name: timing.cpu for name, timing in timings(some, 100).items()}

    def row(name: str) -> Sequence[str]:
        small, large = (f"{name} {size}" for size in sizes)
        items = (f"{means[each]['items']:.1f}" for each in (small, large))
        return name, *items, f"{cpu[small]:.2f}", f"{cpu[large]:.2f}", f"{cpu[large] / cpu[small]:.2f}"

    return [("Request", "items at 1,000", "at 10,000", "CPU ms at 1,000", "at 10,000", "ratio"), *map(row, names)]


def cost() -> Table:
    uses, cpu = measured.round_trips(), {name: each.mean_cpu for name, each in measured.handler_cpu().items()}
    busy, tail = uses["verify, project key"], measured.long_tail()[1]
    tail_cpu = cpu["verify, project key"] + (tail["calls"] - busy["calls"]) * cpu["floor"]
    parts = {
        "verify, busy key": costs.through_the_gateway(busy, cpu["verify, project key"]),
        "verify, long tail": costs.through_the_gateway(tail, tail_cpu),
        "verify, busy key, priced and prepaid": costs.through_the_gateway(uses[_PREPAID], cpu[_PREPAID]),
        "in process, busy key": costs.in_process(busy),
        "in process, long tail": costs.in_process(tail),
        "in process, busy key, priced and prepaid": costs.in_process(uses[_PREPAID]),
        "get a project": costs.through_the_gateway(uses["get a project, in person"], cpu["get a project, in person"]),
        "rename a project": costs.through_the_gateway(uses["rename a project"], cpu["rename a project"], commits=True),
    }
    rows = (
        (name, *(f"{part:.2f}" if part else "" for part in each), f"**{sum(each):.2f}**")
        for name, each in parts.items()
    )
    return [("Dollars per million", *costs.PARTS, "total"), *rows]


def imports() -> Table:
    rows = (
        (name, f"{run.seconds:.1f}", f"{serial:.0f}", f"{run.seconds / serial:.0%}", f"{run.peak_megabytes:.0f}")
        for name, run, serial in import_timings()
    )
    return [("Import", "seconds", "serial seconds", "share of serial", "peak MB"), *rows]


def _fixed(*values: float) -> list[str]:
    return [f"{value:.2f}" for value in values]


_ALL = (round_trips, long_tail, handler_cpu, sdk, cold_start, largest_answers, scale, imports, cost)
TABLES: dict[str, Callable[[], Table]] = {table.__name__: table for table in _ALL}
