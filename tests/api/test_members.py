import pytest

from tests.support.seeding import seed_members
from tests.support.world import new_team


def v1(project, person=None):
    return f"/v1/projects/{project}/members" + (f"/{person.id}" if person else "")


def platform(project, person=None):
    return "/platform" + v1(project, person)


def in_org(team, person=None):
    return f"/v1/orgs/{team.id}/members" + (f"/{person.id}" if person else "")


def test_v1_lists_by_role_then_age_with_the_source_of_each_role(team):
    first, second, guest = team.join("member"), team.join("member"), team.join("viewer", team.default)
    team.join("admin", team.project())
    raised = team.override(second, "admin", team.default)

    members = team.first_key.get(v1(team.default)).ok()["members"]
    assert [(each["user_id"], each["role"], each["source"]) for each in members] == [
        (team.owner.id, "owner", "org"),
        (second.id, "admin", "project"),
        (first.id, "member", "org"),
        (guest.id, "viewer", "project"),
    ]
    assert members[1] == raised
    assert raised.keys() == {"user_id", "role", "source", "email", "display_name", "avatar_url", "added_at"}


def test_an_override_widens_one_project_until_it_is_removed(team):
    member, staging = team.join("member"), team.project()
    team.join("admin").post(v1(staging), {"user_id": member.id, "role": "admin"}).ok()
    team.key(staging, by=member)
    member.post("/v1/api-keys", {"name": "K", "project_id": team.default}).refused(403, "forbidden")
    member.post(v1(staging), {"user_id": member.id, "role": "admin"}).refused(403, "requires_org_admin")

    assert team.owner.patch(v1(staging, member), {"role": "viewer"}).ok()["role"] == "viewer"
    assert team.owner.delete(v1(staging, member)).ok() == {"user_id": member.id, "removed": True}
    assert team.roles_on(staging)[member.id] == "member"


def test_override_errors(api, team):
    member, project_owner = team.join("member"), team.join("admin")
    project = project_owner.post("/v1/projects", {"name": "A", "slug": "a"}).ok(201)["id"]

    team.owner.post(v1(project), {"user_id": new_team(api).owner.id, "role": "admin"}).refused(404, "member_not_in_org")
    team.owner.post(v1(project), {"user_id": member.id, "role": "owner"}).refused(400, "validation_error", "role")
    team.owner.patch(v1(project, member), {"role": "admin"}).refused(404, "override_not_found")
    team.owner.delete(v1(project, member)).refused(404, "override_not_found")
    for owner in (team.owner, project_owner):
        team.owner.post(v1(project), {"user_id": owner.id, "role": "member"}).refused(409, "cannot_override_owner")
        team.owner.delete(v1(project, owner)).refused(409, "cannot_override_owner")
        team.owner.patch(platform(project, owner), {"role": "member"}).refused(409, "cannot_modify_owner")
        team.owner.delete(platform(project, owner)).refused(409, "cannot_remove_owner")


def test_platform_lists_one_owner_in_the_order_of_invites(team):
    creator = team.join("admin")
    project = creator.post("/v1/projects", {"name": "A", "slug": "a"}).ok(201)["id"]
    guest = team.join("viewer", project)
    team.owner.patch(platform(project, guest), {"role": "member"}).ok()

    members = guest.get(platform(project)).ok()["members"]
    assert [(each["user_id"], each["role"], each["invited_by"]) for each in members] == [
        (team.owner.id, "admin", None),
        (creator.id, "owner", None),
        (guest.id, "member", team.owner.id),
    ]
    assert members[2].keys() == {"user_id", "email", "role", "invited_by", "invited_at", "accepted_at"}
    assert members[2]["invited_at"] < members[2]["accepted_at"]


def test_a_project_admin_reaches_only_people_and_roles_below_them(team):
    project = team.default
    admin, peer, viewer = team.join("admin", project), team.join("admin", project), team.join("viewer", project)
    elsewhere = team.join("member", team.project())

    assert admin.patch(platform(project, viewer), {"role": "member"}).ok() == {"user_id": viewer.id, "role": "member"}
    admin.patch(platform(project, viewer), {"role": "admin"}).refused(403, "role_exceeds_caller")
    admin.patch(platform(project, peer), {"role": "viewer"}).refused(403, "forbidden")
    admin.delete(platform(project, peer)).refused(403, "forbidden")
    admin.delete(platform(project, team.owner)).refused(409, "cannot_remove_owner")
    admin.patch(platform(project, elsewhere), {"role": "viewer"}).refused(404, "member_not_found")
    admin.delete(platform(project, elsewhere)).refused(404, "member_not_found")
    for body in ({}, {"role": "owner"}, {"role": 1}):
        admin.patch(platform(project, viewer), body).refused(400, "invalid_role")
    assert admin.delete(platform(project, admin)).ok() == {"removed": True, "user_id": admin.id}
    team.owner.delete(platform(project, peer)).ok()
    assert team.roles_on(project) == {team.owner.id: "owner", viewer.id: "member"}


def test_platform_removal_really_ends_inherited_access_until_it_is_lifted(team):
    admin, path = team.join("admin"), f"/v1/projects/{team.default}"
    team.owner.delete(platform(team.default, admin)).ok()
    admin.get(path).refused(404, "not_found")
    admin.get(platform(team.default)).refused(403, "forbidden")

    admin.delete(v1(team.default, admin)).ok()  # a guard rail for an org admin, not a boundary
    admin.get(path).ok()


def test_org_roles_change_only_downward_from_the_caller(team):
    admin, peer, member = team.join("admin"), team.join("admin"), team.join("member")
    admin.patch(in_org(team, member), {"role": "admin"}).refused(403, "role_exceeds_caller")
    admin.patch(in_org(team, peer), {"role": "member"}).refused(403, "forbidden")
    admin.delete(in_org(team, peer)).refused(403, "forbidden")
    assert admin.patch(in_org(team, member), {"role": "guest"}).ok()["role"] == "guest"
    assert member.every("/v1/projects") == []
    admin.patch(in_org(team, admin), {"role": "member"}).ok()
    assert [each["role"] for each in admin.every(in_org(team))] == ["owner", "member", "admin", "guest"]


def test_an_owner_cannot_leave_the_org_without_an_owner(team):
    for caller in (team.owner, team.join("admin")):
        caller.patch(in_org(team, team.owner), {"role": "member"}).refused(409, "cannot_override_owner")
        caller.delete(in_org(team, team.owner)).refused(409, "cannot_override_owner")
    team.owner.delete("/v1/me").refused(409, "owns_org")


def test_anyone_else_may_leave(team):
    guest = team.join("viewer", team.default)
    assert guest.delete(in_org(team, guest)).ok() == {"user_id": guest.id, "removed": True}
    guest.get(f"/v1/projects/{team.default}").refused(404, "not_found")


def test_a_removed_person_can_be_invited_back_and_has_none_of_their_old_rights(team):
    person = team.join("admin")
    owned = person.post("/v1/projects", {"name": "A", "slug": "a"}).ok(201)["id"]
    team.override(person, "admin", team.default)
    key = team.key(owned, by=person)
    team.remove(person)
    person.get(f"/v1/projects/{owned}").refused(404, "not_found")

    team.let_in(person, "member")
    assert team.roles_on(owned)[person.id] == team.roles_on(team.default)[person.id] == "member"
    assert {each["owner_id"] for each in person.every("/v1/projects")} == {team.owner.id}
    team.owner.delete(v1(team.default, person)).refused(404, "override_not_found")
    key.verify().ok()  # keys belong to the org


def test_a_project_transfer_makes_the_former_owner_its_admin(team):
    first, second, path = team.join("member"), team.join("viewer", team.default), f"/v1/projects/{team.default}"
    assert team.owner.post(f"{path}/transfer", {"user_id": first.id}).ok()["owner_id"] == first.id
    first.post(f"{path}/transfer", {"user_id": "nobody"}).refused(404, "member_not_in_org")
    first.post(f"{path}/transfer", {"user_id": second.id}).ok()

    assert team.roles_on(team.default) == {team.owner.id: "owner", second.id: "owner", first.id: "admin"}
    first.patch(path, {"name": "New"}).refused(403, "forbidden")
    assert second.patch(path, {"name": "New"}).ok()["owner_id"] == second.id


def test_the_pages_of_the_org_list_hold_every_member_once(team):
    seed_members(team.id, 250)
    listed = [each["user_id"] for each in team.owner.every(in_org(team), limit=100)]
    assert len(listed) == len(set(listed)) == 251


@pytest.mark.proof
def test_a_full_org_lists_every_member_and_takes_no_more(own_stack, api, team):
    seed_members(team.id, 4999)
    assert len(team.owner.get(v1(team.default)).ok()["members"]) == 5000
    assert len(team.owner.get(platform(team.default)).ok()["members"]) == 5000

    late = new_team(api).owner
    token = team.invite(late.email, "member")["token"]
    late.post("/v1/invites/accept", {"token": token}).refused(409, "limit_reached", "5,000")


def test_a_change_of_role_does_not_move_the_time_of_accepting(team):
    people = [team.join("member"), team.join("member", team.default)]
    before = team.owner.get(platform(team.default)).ok()["members"]
    for person in people:
        team.override(person, "viewer", team.default)
    after = team.owner.get(platform(team.default)).ok()["members"]
    assert [each["accepted_at"] for each in after] == [each["accepted_at"] for each in before]
