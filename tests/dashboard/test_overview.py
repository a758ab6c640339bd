import json
import re

import pytest

from tenantry.access.metering import activity
from tests.dashboard.visitor import Visitor
from tests.support.wiretap import wiretap
from tests.support.world import new_email


def call(key, times=1):
    for _ in range(times):
        key.verify()
    activity.write_everything()


def test_the_home_page_is_getting_started_until_the_first_request_of_each_mode(team, owner):
    assert "Waiting for the first request" in owner.get("/dashboard").text
    call(team.first_key)
    home = owner.get("/dashboard")
    assert ("Make a request" in home.text, "Accepted requests 1 Refused 0" in home.text) == (False, True)

    assert "Create a live project" in home.submit("environment", environment="live").text
    team.project(environment="live")
    assert "Create an API key" in owner.get("/dashboard").text


@pytest.mark.parametrize("environment", ["test", "live"])
def test_the_offered_request_reaches_a_new_project_whichever_key_makes_it(api, team, owner, environment):
    call(team.first_key)
    project = team.project(environment=environment)
    (create,) = (link for link in owner.get(f"/dashboard/projects/{project}").links if "open=mint" in link)
    assert create.startswith(f"/dashboard/projects/{project}/api-keys")

    page = owner.get("/dashboard/api-keys").submit("mint", name="For all projects")
    headers = dict(re.findall(r'-H "(.+?): (.+?)"', page.text))
    assert json.loads(api.transport("GET", "/v1/verify", headers, b"").body)["project_id"] == project
    activity.write_everything()
    assert "Accepted requests 1" in owner.get(f"/dashboard/projects/{project}").text
    listed = owner.get(f"/dashboard/projects/{project}/api-keys").text
    assert listed.count("1 request in 14 days") == 1  # the first key's request went to another project


def test_it_asks_for_each_projects_keys_once(team, owner):
    def queries():
        with wiretap.record() as calls:
            owner.get("/dashboard")
        return [each.operation for each in calls].count("Query")

    before = queries()
    team.upgrade().project()
    for _ in range(3):
        team.key(team.project())
    assert queries() == before + 3


def test_it_warns_of_a_cap_in_the_month_that_it_was_set(team, owner):
    team.owner.patch(f"/v1/projects/{team.default}", {"monthly_quota": 10}).ok()
    call(team.first_key, 8)
    assert "at least 80% of its monthly cap" in owner.get(f"/dashboard/projects/{team.default}").text


def test_a_quiet_month_does_not_bring_getting_started_back(team, owner, clock):
    call(team.first_key)
    clock.forward(days=120)
    assert "Accepted requests 0" in owner.signed_in(team.owner).get("/dashboard").text


def test_the_busiest_keys_come_first_and_each_role_sees_only_its_share(api, team, owner):
    secret = team.project(name="Secret")
    call(team.key(team.default, name="Quiet")), call(team.key(secret, name="Busy"), 3)
    call(team.key(team.project(environment="live"), name="Other mode"), 5)
    text = owner.get("/dashboard").text
    assert "Accepted requests 4" in text
    assert text.endswith("Busiest keys Key Scope Accepted Refused Busy Secret 3 0 Quiet Default 1 0")

    member = team.join("member")
    assert "Busiest keys" not in Visitor(api).holding(member).get("/dashboard").text
    owner.get(f"/dashboard/projects/{secret}/members").submit("remove", member.id)
    for person in (member, team.join("admin", team.default)):
        text = Visitor(api).holding(person).get("/dashboard").text
        assert ("Accepted requests 1" in text, "Secret" in text) == (True, False)


def test_it_names_what_needs_attention(root, team, owner, clock):
    clock.to_next_hour()
    team.key(name="Lasting", expires_at=clock.in_(days=30)), team.invite(new_email(), "member")
    assert "Needs attention" not in owner.get("/dashboard").text

    root.set(team, limits={"monthly_quota": 10, "members": 1})
    call(team.key(team.default, name="Brief", expires_at=clock.in_(days=3), rate_limit_per_minute=8), 9)
    notices = owner.get("/dashboard").text.partition("Needs attention")[2].partition("Requests this month")[0]
    for notice in ("80% of this month's", "refused 1 request today", "key Brief expires on", "Every seat is taken"):
        assert notice in notices
    assert "Lasting" not in notices


def test_it_warns_of_a_low_balance(own_stack, root, team, owner):
    root.apply(plans={"free": {"prepaid": True, "low_credits": 50}})
    root.post(f"/v1/operator/orgs/{team.id}/credits", {"amount": 20, "reference": "first"}).ok(201)
    assert "You have 20 credits left" in owner.get("/dashboard").text
