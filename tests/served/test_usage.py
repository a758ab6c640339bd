import pytest

from tests.served.test_many_clients import at_once, outcomes
from tests.support.server import UNLIMITED_SIGN_INS, Server
from tests.support.world import new_team


@pytest.mark.proof
def test_four_workers_that_are_killed_lose_at_most_a_tenth_and_nothing_of_a_small_count(tmp_path):
    with Server(tmp_path / "data", *UNLIMITED_SIGN_INS, "--workers", "4") as server:
        team = new_team(server.api)
        busy, quiet = team.key(team.default), team.key(team.default)
        answers = [each for answers in at_once(lambda _: [busy.verify() for _ in range(25)]) for each in answers]
        assert outcomes([*answers, *(quiet.verify() for _ in range(5))]) == {200: 405}
        server.pull_the_plug()

    with Server(tmp_path / "data") as server:
        owner = server.api.using(team.owner.credential)

        def counted(**which):
            days = owner.get(f"/v1/projects/{team.default}/usage", days=2, **which).ok()["data"]
            return sum(day["verifications"] for day in days)

        assert 360 <= counted(key_id=busy.id) <= 400
        assert 365 <= counted() <= 405
        assert counted(key_id=quiet.id) == 5
