"""Data that a release wrote must open whole in every later one. The folders here are never written again.

Each was made by `freeze.py` with the clock in 2099, so that nothing in it has expired when this runs.
`format-1-odd` holds what commit 41da135 took and later releases refuse or keep elsewhere.
"""

import json
import shutil
from pathlib import Path

import pytest

from tenantry.records.catalog import KINDS
from tests.support.server import Server, eventually

HERE = Path(__file__).parent


def items_of(frozen):
    lines = (frozen / "data/journal.jsonl").read_text().splitlines()
    return (outcome["put"] for line in lines for outcome in json.loads(line) if "put" in outcome)


def holds(now, then):
    """An answer may have gained fields."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.proof
@pytest.mark.parametrize("frozen", sorted(HERE.glob("format-*")), ids=lambda path: path.name)
def test_a_frozen_folder_opens_whole_and_its_secrets_work(tmp_path, frozen):
    shutil.copytree(frozen / "data", tmp_path / "data")
    with Server(tmp_path / "data") as server:
        assert "Password" not in server.output
        for credential, headers, method, path, body, status, then in map(
            json.loads, (frozen / "requests.jsonl").open()
        ):
            answer = server.api.using(credential).sending(**headers).request(method, path, body)
            assert answer.status == status, (path, answer.body)
            assert holds(answer.json, then), (path, answer.body)
        assert server.admin("check").returncode == 0
        root, stored = server.new_root_key(), list(items_of(frozen))
        deleted = {item["id"]["S"] for item in stored if item["type"]["S"] == "former_org"}
        for kind in ("org", "user"):
            listed = {each["id"] for each in root.every(f"/v1/operator/{kind}s")}
            assert {item["id"]["S"] for item in stored if item["type"]["S"] == kind} - deleted <= listed
        assert server.admin("check").returncode == 0
        eventually(lambda: json.loads(server.admin("check", "--json").stdout)["sweeps_pending"] == 0)


def test_the_frozen_folders_hold_every_kind_of_item():
    items = (item for frozen in HERE.glob("format-*") for item in items_of(frozen))
    assert {item["type"]["S"] for item in items} == KINDS.keys()
