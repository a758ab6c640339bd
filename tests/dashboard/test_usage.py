from datetime import UTC, datetime

from tenantry.access.metering import activity
from tests.dashboard.visitor import Visitor


def test_a_chart_is_also_a_table_of_the_chosen_range(team, owner, clock):
    address = f"/dashboard/projects/{team.default}/usage"
    for days_later in (40, 10, 0):
        team.first_key.verify().ok()
        activity.write_everything()
        clock.forward(days=days_later)
    owner.signed_in(team.owner)
    for asked, days, count in (("7", 7, 1), ("", 30, 2), ("90", 90, 3), ("400", 30, 2)):
        page = owner.get(f"{address}?days={asked}")
        assert f"Accepted requests {count} Refused 0" in page.text
        assert len([each for _, each in page.elements if each.get("class", "").split()[:1] == ["day"]]) == days
    today = datetime.now(UTC)
    assert f"Day (UTC) Accepted Refused {today:%b} {today.day} 1 0" in page.text
    assert "2 requests in 14 days" in owner.get("/dashboard/api-keys").text


def test_the_plan_page_shows_what_is_used_of_each_limit(root, team, owner):
    root.set(team, limits={"members": 5, "monthly_quota": 10, "features": ["exports"]})
    team.join("member"), team.first_key.verify().ok()
    text = owner.get("/dashboard/plan").text
    for figure in ("Requests this month 1 of 10", "Projects 1 of 3", "People 2 of 5", "exports", "Default Test 1"):
        assert figure in text


def test_the_pages_agree_with_verify_that_a_quota_is_used_up(root, team, owner):
    root.set(team, limits={"monthly_quota": 40})
    team.owner.patch(f"/v1/projects/{team.default}", {"monthly_quota": 35}).ok()
    for key in (team.first_key, team.key(team.project())):
        while key.verify().status == 200:
            pass
    activity.write_everything()
    assert "Refused for: quota or credits (1)" in owner.get(f"/dashboard/projects/{team.default}/usage").text
    assert "35 of 35 Used up" in owner.get(f"/dashboard/projects/{team.default}/usage").text
    assert "40 of 40 Used up" in owner.get("/dashboard/usage").text


def test_a_guest_sees_their_projects_usage_and_not_the_orgs(api, team):
    guest = Visitor(api).signed_in(team.join("viewer", team.default))
    page = guest.get(f"/dashboard/projects/{team.default}/usage")
    assert (page.status, "All projects, this month" in page.text) == (200, False)
    assert guest.get("/dashboard/usage").status == 403


def test_a_cap_set_after_some_requests_shows_the_real_count_and_when_it_began(team, owner, clock):
    address = f"/dashboard/projects/{team.default}/usage"
    clock.forward(days=32 - datetime.now(UTC).day)  # early in a month
    for _ in range(4):
        team.first_key.verify().ok()
    activity.write_everything()
    owner.signed_in(team.owner).get(f"/dashboard/projects/{team.default}/settings").submit("general", monthly_quota="3")
    today, text = datetime.now(UTC), owner.get(address).text
    assert f"4 of 3 Your cap of 3 counts only the requests made since {today:%b} {today.day}" in text
    clock.forward(days=31)
    assert "Your cap" not in owner.signed_in(team.owner).get(address).text
