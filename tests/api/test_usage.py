import random

import pytest

from tenantry.base.instance import Instance
from tests.proofs.faults import lost_reply, throttle
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_team


@pytest.fixture(autouse=True)
def _from_the_top_of_an_hour(clock):
    clock.to_next_hour()


def counts(team, project=None, days=1, **query):
    days = team.owner.get(f"/v1/projects/{project or team.default}/usage", days=days, **query).ok()["data"]
    return [each["verifications"] for each in days]


def test_each_200_counts_for_its_key_and_the_project_that_it_acted_on(team):
    other, pinned, org_key = team.project(), team.key(team.default), team.first_key
    for key in (pinned, pinned, org_key, org_key.sending(x_codespar_project=other)):
        key.verify().ok()
    team.owner.get("/v1/verify/caller").ok()
    pinned.verify(role="owner").refused(403, "forbidden")
    pinned.get("/v1/projects").ok()
    assert [counts(team), counts(team, key_id=pinned.id), counts(team, key_id=org_key.id)] == [[4], [2], [1]]
    assert [counts(team, other), counts(team, other, key_id=org_key.id)] == [[1], [1]]


def test_days_run_oldest_first_with_zeros_across_months_and_last_use_outlives_them(api, team, clock):
    key, first_day = team.key(team.default), clock.in_()[:10]
    key.verify().ok()
    clock.forward(minutes=2)
    key.verify().ok()
    last_use = clock.in_()[:16]
    clock.forward(days=40)
    team.first_key.verify().ok()
    days = team.first_key.get(f"/v1/projects/{team.default}/usage", days=42).ok()["data"]
    assert [each["verifications"] for each in days] == [0, 2, *[0] * 39, 1]
    assert (days[1]["day"], days[-1]["day"]) == (first_day, clock.in_()[:10])
    assert len(team.first_key.get(f"/v1/projects/{team.default}/usage").ok()["data"]) == 30
    assert team.first_key.get(f"/v1/api-keys/{key.id}").ok()["last_used_at"][:16] == last_use
    owner = api.using(api.post("/v1/auth/login", {"email": team.owner.email, "password": PASSWORD}).ok()["token"])
    assert owner.every(f"/v1/orgs/{team.id}/usage", month=first_day[:7]) == [
        {"project_id": team.default, "verifications": 2}
    ]


def test_bad_questions_are_refused(api, team):
    project = f"/v1/projects/{team.default}/usage"
    team.owner.get(project, days=401).refused(400, "validation_error", "days")
    team.owner.get(project, key_id=new_team(api).first_key.id).refused(404, "not_found")
    team.owner.get(f"/v1/orgs/{team.id}/usage", month="2030-13").refused(400, "validation_error", "month")


def test_an_orgs_month_shows_each_caller_their_projects_and_keeps_deleted_ones(team):
    hidden, live = team.upgrade().project(), team.project(environment="live")
    deleted, member = team.project(), team.join("member")
    for project in (team.default, hidden, live, deleted):
        team.key(project).verify().ok()
    team.owner.delete(f"/v1/projects/{deleted}").ok()
    team.owner.delete(f"/platform/v1/projects/{hidden}/members/{member.id}").ok()

    def seen_by(caller):
        return [each["project_id"] for each in caller.every(f"/v1/orgs/{team.id}/usage", limit=1)]

    assert seen_by(team.owner) == [team.default, hidden, live, deleted]
    assert (seen_by(member), seen_by(team.first_key)) == ([team.default, live], [team.default, hidden])


def test_instances_that_stop_without_warning_lose_at_most_a_tenth(team):
    key, dice, instances = team.key(team.default), random.Random(1), [Instance() for _ in range(3)]
    for made in range(1, 301):
        if made % 120 == 0:
            instances[0] = Instance()
        with dice.choice(instances).active():
            key.verify().ok()
        if made <= 10 or made % 29 == 0:
            least = made if made <= 10 else made * 0.9
            assert all(least <= each <= made for each in counts(team) + counts(team, key_id=key.id))


@pytest.mark.parametrize("fault", [throttle, lost_reply])
def test_failing_to_count_fails_nothing_and_nothing_is_counted_twice(team, fault):
    key = team.key(team.default)
    with wiretap.intercept(lambda call: fault(call) if "usage#" in str(call.body) else None):
        key.verify().ok()
    key.verify().ok()
    assert counts(team) == counts(team, key_id=key.id) == [2]


def test_reading_usage_does_not_grow_with_keys_or_calls(team):
    def rows_read():
        with wiretap.record() as calls:
            counts(team, days=30)
        return str([call.body for call in calls]).count("usage#"), {call.operation for call in calls} - {"UpdateItem"}

    before = rows_read()
    for _ in range(5):
        team.key(team.default).verify().ok()
    assert rows_read() == before


def test_the_org_shows_what_is_used_and_agrees_with_verify_that_the_quota_is_used_up(root, team):
    def shown():
        return team.join("member") and team.owner.get(f"/v1/orgs/{team.id}").ok()

    root.set(team, limits={"monthly_quota": 200, "members": 5})
    for _ in range(5):
        team.first_key.verify().ok()
    org = shown()
    assert (org["tier"], org["limits"]["monthly_quota"]) == ("free", 200)
    assert org["usage"] == {"projects": 1, "members": 2, "verifications": 5}
    team.owner.patch(f"/v1/orgs/{team.id}", org).ok()
    with Instance().active():
        while team.first_key.verify().status == 200:
            pass
    assert shown()["usage"]["verifications"] == 200
