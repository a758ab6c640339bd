import json
import sys
import weakref

import pytest

from tenantry.table.tallies import TALLY, Tally, tally_at
from tenantry.table.transaction import Transaction
from tests.support.server import checked_server, tenantry
from tests.support.world import hashed, new_team

pytestmark = pytest.mark.proof

MEASURED = """
import sys, tracemalloc
from tenantry_cli.main import main
tracemalloc.start()
main(sys.argv[1:])
print(tracemalloc.get_traced_memory()[1])
"""


def test_a_rows_transaction_is_freed_without_the_garbage_collector():
    tx = Transaction()
    tx.put(TALLY, Tally("org_1", "members", 1))
    tx.add(TALLY, Tally("org_1", "projects", 1))
    tx.delete_at(tally_at("org_1", "keys"))
    watched = weakref.ref(tx)
    del tx
    assert watched() is None


def test_ten_thousand_rows_are_never_held_in_memory_and_import_once(tmp_path, soak):
    if not soak:
        pytest.skip("It takes minutes. `make soak` runs it.")
    with checked_server(tmp_path / "data") as server:
        team = new_team(server.api)
        server.new_root_key().set(team, limits={"projects": None})
        projects = [team.project() for _ in range(11)]

        def run(count):
            rows = (json.dumps(hashed(f"old-{n}", projects[n % 11])) for n in range(count))
            (tmp_path / "keys.jsonl").write_text("\n".join(rows))
            arguments = ("admin", "--data", server.data, "import-keys", tmp_path / "keys.jsonl")
            result = tenantry(*arguments, command=[sys.executable, "-c", MEASURED], timeout=1800)
            assert "handled 100 items so far" in result.stderr
            summary, peak = result.stdout.splitlines()
            return summary, int(peak)

        (_, small_peak), (summary, peak) = run(100), run(10_000)
        assert summary == "Imported 9,900. Already there: 100. Refused: 0."
        assert peak - small_peak < (tmp_path / "keys.jsonl").stat().st_size  # Python's own caches fill meanwhile
        team.api.using("old-9999").get("/v1/verify").ok()
        assert run(10_000)[0] == "Imported 0. Already there: 10,000. Refused: 0."
