"""A dialog says which keys a change touches, before it is made."""

from tests.dashboard.visitor import Visitor


def test_removing_a_member_lists_their_keys_and_revokes_the_ticked_ones(team, owner):
    leaver, elsewhere = team.join("admin"), team.project(name="Elsewhere")
    kept, ticked = team.key(by=leaver, name="Kept"), team.key(elsewhere, by=leaver, name="Ticked")
    dialog = owner.get("/dashboard/members").opening("remove", leaver.id)
    assert all(each in dialog.text for each in ("Kept All projects", "Ticked Elsewhere"))
    assert "First key" not in dialog.text

    assert "and revoked 1 key" in dialog.submit("remove", leaver.id, revoke=[ticked.id]).text
    assert [key.verify().status for key in (kept, ticked)] == [200, 401]
    assert leaver.id not in team.roles_on(team.default)


def test_a_project_admin_sees_and_revokes_only_that_projects_keys(api, team):
    leaver, admin = team.join("admin"), Visitor(api).signed_in(team.join("admin", team.default))
    beyond, _ = team.key(by=leaver, name="Beyond"), team.key(team.default, by=leaver, name="Within")
    team.override(leaver, "member", team.default)
    dialog = admin.get(f"/dashboard/projects/{team.default}/members").opening("remove", leaver.id)
    assert ("Within" in dialog.text, "Beyond" in dialog.text) == (True, False)
    assert dialog.submit("remove", leaver.id, revoke=[beyond.id]).status == 403
    assert beyond.verify().status == 200


def test_promoting_a_project_of_the_other_environment_names_the_keys_that_stop(team, owner):
    live, test = team.project(environment="live"), team.project()
    team.key(name="Live one", environment="live"), team.key(team.default, name="Pinned")
    projects = owner.get("/dashboard/projects")
    assert "will stop" not in projects.opening("promote", test).text
    dialog = owner.get("/dashboard/projects?environment=live").opening("promote", live)
    assert [name in dialog.text for name in ("First key", "Live one", "Pinned")] == [True, False, False]
    dialog.submit("promote", live)
    assert team.first_key.verify().status == 401
