import os
import signal
from collections import Counter
from contextlib import suppress
from itertools import count

import pytest

from tenantry.sdk import Refused, Tenantry
from tests.served.test_many_clients import at_once, outcomes
from tests.support.billing import PRODUCT, balance, billed, charge, top_up
from tests.support.server import checked_server, eventually

pytestmark = pytest.mark.proof


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with checked_server(tmp_path_factory.mktemp("credits") / "data", "--workers", "4") as server:
        yield server


@pytest.fixture(scope="module", autouse=True)
def root(server):
    root = server.new_root_key()
    root.apply(**PRODUCT)
    return root


def test_sixteen_clients_racing_on_a_balance_of_100_at_7_get_14_passes(root, team):
    top_up(root, team, 100).ok(201)
    answers = at_once(lambda _: team.first_key.verify(permission="jobs:write"))
    assert outcomes(answers) == {200: 14, (402, "credits_exhausted"): 2}
    assert sorted(each.json["credits"] for each in answers if each.status == 200) == list(range(2, 100, 7))
    assert balance(team) == 2


def test_both_modes_of_the_sdk_spend_one_balance(server, root, team):
    top_up(root, team, 15).ok(201)
    headers = {"x-api-key": team.first_key.credential}
    modes = [Tenantry(server.url), Tenantry.in_process(data=server.data)]
    callers = [each.verify(headers, permission="jobs:write") for each in modes]
    assert [(each.cost, each.credits) for each in callers] == [(7, 8), (7, 1)]
    for tenantry in modes:
        with pytest.raises(Refused, match="402 credits_exhausted"):
            tenantry.verify(headers, permission="jobs:write")


def test_the_commands_add_credits_and_print_the_bill(server, team):
    add = ("add-credits", team.slug, "-5", "--reference", "re_1")
    assert server.admin(*add).stdout == "Removed 5. The balance is now -5.\n"
    assert "Nothing changed" in server.admin(*add).stdout
    key = server.api.using(server.facts("create-root-key", "--name", "API", "--charges-only")["key"])
    key.get("/v1/operator/orgs").refused(403, "forbidden")
    day = charge(key, team, 3).ok(201)["created_at"][:10]
    eventually(lambda: balance(team) == -8)
    heading, row = server.admin("usage", "--from", day, "--to", day, "--org", team.slug, "--csv").stdout.splitlines()
    assert heading.startswith("org_id,external_id,billing_id,tier,deleted,live_verifications,live_credits,live_prepaid")
    assert row == f"{team.id},,,payg,false,0,0,3,0,0,0"


def test_the_balance_the_top_ups_and_the_bill_add_up_although_workers_are_killed(server, root, team, soak):
    top_up(root, team, 10_000).ok(201)
    rounds, numbers = 30 if soak else 6, count(1)

    def until_it_lands(send):
        eventually(lambda: send().status == 201)

    def work(client):
        answers = []
        for turn in range(rounds):
            if next(numbers) % 60 == 0:
                for pid in server.processes("instance_process"):
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
            answers.append(team.first_key.verify(permission="jobs:write").status)
            if turn == client % rounds:
                until_it_lands(lambda: top_up(root, team, 10, f"paid-{client}"))
                until_it_lands(lambda: charge(root, team, 1, once=f"{team.id}-{client}"))
        return answers

    statuses = Counter(each for some in at_once(work) for each in some)
    eventually(lambda: billed(root, team, "live")[2] == 16)
    added, spent = (
        sum(each["amount"] for each in team.owner.every(f"/v1/orgs/{team.id}/credits")),
        billed(root, team)[2],
    )
    assert (added, balance(team)) == (10_160, 10_160 - 16 - spent)
    assert spent % 7 == 0
    assert 0 < statuses[200] <= spent // 7 <= statuses.total()
