"""The product file, and what its plans allow."""

import pytest

from tenantry.base.instance import Instance
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_email, new_slug, new_team

pytestmark = pytest.mark.usefixtures("own_stack", "_from_the_top_of_an_hour")

PRODUCT = "/v1/operator/product"


@pytest.fixture
def _from_the_top_of_an_hour(clock):
    clock.to_next_hour()


def create_project(team):
    return team.owner.post("/v1/projects", {"name": "P", "slug": new_slug()})


def statuses(key, times, **demands):
    return [key.verify(**demands).status for _ in range(times)]


def test_the_file_comes_back_as_it_was_applied_and_sets_the_default_plan(api, root):
    assert root.get(PRODUCT).ok() == {}
    file = {"name": "Acme", "default_plan": "scale", "orgs_per_person": 1, "plans": {"scale": {"projects": 1}}}
    assert root.apply(**file) == root.get(PRODUCT).ok() == file
    team = new_team(api)
    assert team.first_key.verify().ok()["tier"] == "scale"
    assert team.owner.patch(f"/platform/v1/projects/{team.default}", {"name": "N"}).ok()["plan"] == "scale"
    team.owner.post("/v1/orgs", {"name": "Second"}).refused(409, "limit_reached", "one org")


@pytest.mark.parametrize(
    ("file", "naming"),
    [
        ({"colour": "#fff"}, "colour"),
        ({"color": "red;}"}, "color"),
        ({"logo_url": "javascript:alert(1)"}, "logo_url"),
        ({"example_url": "https://a.example/'x"}, "example_url"),
        ({"default_plan": "gold"}, "default_plan"),
        ({"orgs_per_person": 21}, "orgs_per_person"),
        ({"key_options": ["ips"]}, "key_options"),
        ({"plans": {"free": {"member": 5}}}, "plans.free.member"),
        ({"plans": {"free": {"members": 0}}}, "plans.free.members"),
        ({"plans": {"free": {"upgrade_to": "gold"}}}, "plans.free.upgrade_to"),
        ({"plans": {"Gold Plan": {}}}, "plans.Gold Plan"),
        ({"plans": {f"p{n}": {} for n in range(51)}}, "50"),
        ({"permissions": {"jobs:*": {"role": "viewer"}}}, "permissions.jobs:*"),
        ({"permissions": {"jobs:read": {"role": "guest"}}}, "permissions.jobs:read.role"),
        ({"permissions": {f"p{n}": {"role": "viewer"} for n in range(201)}}, "200"),
    ],
)
def test_a_bad_file_changes_nothing_and_names_the_key(root, file, naming):
    root.put(PRODUCT, {"name": "New", **file}).refused(400, "validation_error", naming)
    assert root.get(PRODUCT).ok() == {}


def test_a_change_reaches_another_instance_within_ten_seconds_and_a_new_plan_at_once(root, team, clock):
    other = Instance()

    def features():
        with other.active():
            return team.first_key.verify().ok()["features"]

    assert features() == []
    root.apply(plans={"free": {"features": ["a"]}})
    clock.forward(seconds=9)
    assert features() == ["a"]
    root.apply(plans={"scale": {"features": ["b"]}})
    root.set(team, tier="scale")
    assert features() == ["b"]


def test_a_built_in_plan_keeps_what_the_file_leaves_out(root, team):
    root.apply(plans={"free": {"members": 5}, "hobby": {"projects": 1, "upgrade_to": "scale"}, "scale": {}})
    assert root.set(team)["plan"].items() >= {"projects": 3, "members": 5, "upgrade_to": "hobby"}.items()
    root.set(team, tier="hobby")
    refusal = create_project(team).refused(402, "project_limit_reached")
    assert (refusal["limit"], refusal["tier"], refusal["upgradeTier"]) == (1, "hobby", "scale")
    team.owner.post("/api/admin/projects", {"name": "P", "slug": "p"}).refused(402, "project_limit_reached")


def test_a_dropped_plan_lives_on_and_cannot_be_given_again(api, root, team):
    root.apply(plans={"legacy": {"projects": 1, "features": ["old"]}})
    root.set(team, tier="legacy")
    for _ in range(2):
        root.apply(name=new_slug())
    team.first_key.verify(feature="old").ok()
    create_project(team).refused(402, "project_limit_reached")
    root.patch(f"/v1/operator/orgs/{team.id}", root.set(team) | {"external_id": "still editable"}).ok()
    root.patch(f"/v1/operator/orgs/{new_team(api).id}", {"tier": "legacy"}).refused(400, "validation_error", "tier")


def test_limits_for_one_org_override_its_plan_up_to_the_stages_and_are_replaced_whole(root, team):
    root.apply(plans={"free": {"monthly_quota": 5, "features": ["a"]}})
    limits = {"projects": 20_000, "rate_limit_per_minute": 10**6, "monthly_quota": None, "features": ["b"]}
    changed = root.set(team, limits=limits)
    assert changed["limits"] == limits
    assert changed["plan"].items() >= (limits | {"projects": 10_000, "rate_limit_per_minute": 6000}).items()
    assert root.set(team, limits={"members": 2})["plan"].items() >= {"projects": 3, "features": ["a"]}.items()


def test_a_full_org_takes_no_join_and_no_new_invite(api, root, team):
    root.set(team, limits={"members": 2})
    outsider, late = new_team(api).owner, team.invite(new_email(), "member")
    waiting = team.invite(outsider.email, "viewer", team.default)["token"]
    guest = team.join("viewer", team.default)
    for answer in (
        outsider.post("/platform/v1/invites/accept", {"token": waiting}),
        api.post("/v1/auth/signup", {"email": late["email"], "password": PASSWORD, "invite_token": late["token"]}),
        team.owner.post("/v1/invites", {"email": new_email(), "role": "member"}),
        team.owner.post(f"/platform/v1/projects/{team.default}/invites", {"email": new_email(), "role": "member"}),
    ):
        refusal = answer.refused(402, "member_limit_reached")
        assert [refusal[each] for each in ("code", "resource", "current", "limit")] == [
            "LIMIT_MEMBERS",
            "members",
            2,
            2,
        ]
    team.remove(guest)
    outsider.post("/v1/invites/accept", {"token": waiting}).ok()


def test_a_customer_can_only_lower_the_plans_rate_and_cannot_start_its_count_anew(root, team):
    path, key = f"/v1/projects/{team.default}", team.key(team.default)
    team.owner.patch(path, {"rate_limit_per_minute": 50}).ok()
    root.set(team, limits={"rate_limit_per_minute": 4})
    team.owner.patch(path, team.owner.get(path).ok() | {"name": "Sent back as it was"}).ok()
    team.owner.patch(path, {"rate_limit_per_minute": 5}).refused(400, "validation_error", "at most 4")
    assert key.verify().headers["x-ratelimit-limit"] == "4"
    answers = []
    for own in (2, 3, None):
        team.owner.patch(path, {"rate_limit_per_minute": own}).ok()
        answers += statuses(key, 3)
    assert answers.count(200) == 3


def test_the_orgs_quota_covers_all_its_projects_and_a_refusal_spends_none(root, team):
    root.set(team, limits={"monthly_quota": 3})
    small, other = team.key(team.project(monthly_quota=1)), team.key(team.project(monthly_quota=4))
    assert statuses(small, 3) + statuses(other, 2, feature="absent") == [200, 429, 429, 403, 403]
    assert statuses(other, 4) == [200, 200, 429, 429]
    team.first_key.verify().refused(429, "quota_exceeded", "organization")
    root.set(team, limits={"monthly_quota": 100})
    assert statuses(other, 3) == [200, 200, 429]


def test_every_demanded_feature_must_be_in_the_plan(root, team):
    root.set(team, limits={"features": ["exports", "sso"]}, external_id="cus_1")
    answer = team.first_key.get("/v1/verify?feature=exports&feature=sso").ok()
    assert (answer["features"], answer["external_id"]) == (["exports", "sso"], "cus_1")
    team.first_key.get("/v1/verify?feature=exports&feature=ai").refused(403, "feature_missing", "ai")


def test_the_product_file_rides_along_and_no_commit_of_a_customer_depends_on_it(api, team, clock):
    key = team.key(team.default)
    key.verify().ok()
    clock.forward(seconds=11)
    with wiretap.record() as calls:
        key.verify().ok()
    assert [call.operation for call in calls].count("BatchGetItem") == 1

    with wiretap.record() as calls:
        new_team(api).project()
    assert not [call for call in calls if call.operation == "TransactWriteItems" and "'stage'" in str(call.body)]
