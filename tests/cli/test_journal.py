import pytest

from tenantry_cli.local.journal import SLACK_BYTES, Journal
from tenantry_cli.terminal import Failure
from tests.support.server import Server
from tests.support.world import new_team


def test_a_torn_last_line_is_dropped_whole(tmp_path):
    (tmp_path / "journal.jsonl").write_text('[{"put": {"n": 1}}]\n[{"put": {"n": 2}}, {"pu')
    assert list(Journal(tmp_path).read()) == [{"put": {"n": 1}}]


def test_damage_before_the_end_is_not_skipped(tmp_path):
    (tmp_path / "journal.jsonl").write_text('[{"pu\n[{"put": {"n": 2}}]\n')
    with pytest.raises(Failure, match="Line 1"):
        list(Journal(tmp_path).read())


@pytest.mark.proof
def test_the_journal_is_bounded_by_live_data_and_not_by_traffic(tmp_path):
    with Server(tmp_path / "data", "--param", "AuthAttemptsPerMinute=1000000") as server:
        new_team(server.api)
        for _ in range(1500):  # each writes its meter anew: some 450 KB in all
            server.api.post("/v1/auth/password-reset/confirm", {"token": "x", "password": "x" * 8})
        assert (tmp_path / "data/journal.jsonl").stat().st_size < SLACK_BYTES * 1.3
