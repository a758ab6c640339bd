import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.world import PASSWORD, new_email, new_team

pytestmark = pytest.mark.proof

CLIENTS = 16


def at_once(act):
    start = threading.Barrier(CLIENTS)

    def client(number):
        start.wait()
        return act(number)

    with ThreadPoolExecutor(CLIENTS) as pool:
        return list(pool.map(client, range(CLIENTS)))


def outcomes(answers):
    return Counter(answer.outcome for answer in answers)


def create(team, slug):
    return team.owner.post("/v1/projects", {"name": slug, "slug": slug})


def test_one_slug_has_one_winner(large_team):
    assert outcomes(at_once(lambda _: create(large_team, "same"))) == {201: 1, (409, "slug_conflict"): 15}


def test_one_email_has_one_winner(server):
    signup = {"email": new_email(), "password": PASSWORD}
    assert outcomes(at_once(lambda _: server.api.post("/v1/auth/signup", signup))) == {201: 1, (409, "email_taken"): 15}


def test_a_free_org_never_has_a_fourth_project(team):
    assert outcomes(at_once(lambda number: create(team, f"p{number}"))) == {201: 2, (402, "project_limit_reached"): 14}
    assert team.owner.get("/v1/projects").ok()["total"] == 3


def test_promotions_and_deletes_leave_exactly_one_default(large_team):
    team = large_team
    paths = [f"/v1/projects/{each}" for each in (team.default, *(team.project() for _ in range(11)))]

    def churn(number):
        dice = random.Random(number)
        promotions = [team.owner.patch(dice.choice(paths), {"is_default": True}) for _ in range(3)]
        return [*promotions, team.owner.delete(dice.choice(paths))]

    assert {answer.status for answers in at_once(churn) for answer in answers} <= {200, 404, 409}
    assert [each["is_default"] for each in team.owner.every("/v1/projects")].count(True) == 1


def test_accepting_at_once_makes_one_membership(server, team):
    guest = new_team(server.api).owner
    token = team.invite(guest.email, "member")["token"]
    assert outcomes(at_once(lambda _: guest.post("/v1/invites/accept", {"token": token}))) == {200: 16}
    assert len(team.owner.every(f"/v1/orgs/{team.id}/members")) == 2


def test_sixteen_rotations_leave_exactly_two_working_secrets(team):
    first = team.key(team.default)
    secrets = [first, *at_once(lambda _: team.rotate(first))]
    assert Counter(each.verify().status for each in secrets) == {200: 2, 401: 15}


def test_sixteen_rotations_with_one_idempotency_key_rotate_once(team):
    first, retrying = team.key(team.default), team.owner.sending(idempotency_key="once")
    (second,) = set(at_once(lambda _: retrying.post(f"/v1/api-keys/{first.id}/rotate").ok()["key"]))
    assert first.verify().ok()["grace_expires_at"]
    assert first.using(second).verify().ok()["grace_expires_at"] is None


def test_rotations_that_race_a_revoke_leave_no_working_secret(team):
    key = team.key(team.default)
    path = f"/v1/api-keys/{key.id}"
    answers = at_once(lambda number: team.owner.delete(path) if number == 8 else team.owner.post(f"{path}/rotate"))
    assert answers[8].status == 200
    assert set(outcomes(answers)) <= {200, (409, "key_revoked")}
    secrets = [key.credential, *(each.json["key"] for each in answers if "key" in each.json)]
    assert {key.using(secret).verify().status for secret in secrets} == {401}


def test_no_worker_accepts_a_key_after_its_revoke_or_its_projects_delete(team):
    doomed = team.project()
    revoked, deleted, spared = team.key(team.default), team.key(doomed), team.key(team.default)
    ended = [revoked, team.rotate(revoked), deleted, team.rotate(deleted)]

    def statuses(keys):
        return set().union(*at_once(lambda _: {key.verify().status for key in keys}))

    assert statuses(ended) == {200}
    team.owner.delete(f"/v1/api-keys/{revoked.id}").ok()
    assert statuses(ended[:2]) == {401}
    team.owner.delete(f"/v1/projects/{doomed}").ok()
    assert statuses(ended) == {401}
    assert statuses([spared]) == {200}


def test_the_workers_together_admit_no_more_than_the_limit_in_a_minute(team):
    key = team.key(team.project(rate_limit_per_minute=120))
    first_minute = time.time() // 60
    seen = outcomes(answer for answers in at_once(lambda _: [key.verify() for _ in range(20)]) for answer in answers)
    minutes = 1 + time.time() // 60 - first_minute
    assert set(seen) <= {200, (429, "rate_limited")}
    assert 60 <= seen[200] <= 120 * minutes


def test_the_workers_together_admit_no_more_than_the_quota(team):
    key = team.key(team.project(monthly_quota=40))
    seen = outcomes(answer for answers in at_once(lambda _: [key.verify() for _ in range(5)]) for answer in answers)
    assert seen == {200: 40, (429, "quota_exceeded"): 40}
