"""One list of keys and one of people, whatever their projects."""

from tenantry.features.members import project_roles
from tests.dashboard.test_keys import keys_on
from tests.dashboard.visitor import Visitor
from tests.support.world import new_email, new_team


def test_the_key_list_spans_the_projects_of_the_chosen_mode(team, owner):
    shop, live = team.project(name="Shop"), team.project(environment="live")
    first, second, third = team.key(shop, name="Till"), team.key(), team.key(team.default)
    live_keys = [team.key(live), team.key(environment="live")]
    page = owner.get("/dashboard/api-keys")
    assert keys_on(page) == [third.id, second.id, first.id, team.first_key.id]
    assert f"Till {first.credential[:15]}… Shop" in page.text
    assert keys_on(page.submit("environment", environment="live")) == [key.id for key in reversed(live_keys)]
    assert keys_on(owner.get(f"/dashboard/projects/{shop}/api-keys")) == [second.id, first.id, team.first_key.id]


def test_an_admin_sees_no_key_of_a_project_in_which_they_are_a_viewer(api, team):
    admin, closed = team.join("admin"), team.project()
    team.key(closed), team.override(admin, "viewer", closed)
    assert keys_on(Visitor(api).holding(admin).get("/dashboard/api-keys?status=all")) == [team.first_key.id]


def test_pages_of_keys_from_several_projects_miss_none(team, owner):
    scopes = (team.project(), team.default, None)
    made = [team.first_key.id, *(team.key(scopes[number % 3]).id for number in range(52))]
    first = owner.get("/dashboard/api-keys")
    (later,) = (link for link in first.links if "cursor=" in link)
    assert (keys_on(first) + keys_on(owner.get(later)), "of 53 keys" in first.text) == (made[::-1], True)


def test_a_key_or_an_invite_for_one_project_is_made_on_the_page_for_all(api, team, owner):
    shop, email = team.project(name="Shop"), new_email()
    page = owner.get("/dashboard/api-keys").submit("mint", name="Till", project_id=shop, environment="live")
    assert api.using(page.secret).get("/v1/verify").ok()["project_id"] == shop
    page = owner.get("/dashboard/members").submit("invite", email=email, project_id=shop, project_role="viewer")
    assert f"{email} Viewer Shop" in page.text
    team.project(name="Other mode", environment="live")
    assert "Other mode (live)" in owner.get("/dashboard/members").text


def test_several_keys_are_revoked_at_once_or_none_is(api, team, owner):
    keys, foreign = [team.key(), team.key(team.project()), team.key()], new_team(api).first_key
    page = owner.get(f"/dashboard/api-keys?open=revoke-selected&selected={keys[0].id}&selected={keys[1].id}")
    assert page.submit("revoke-selected", selected=[keys[0].id, foreign.id]).status == 404
    assert [key.verify().status for key in (*keys, foreign)] == [200] * 4

    done = page.submit("revoke-selected")
    assert ("Revoked 2 keys." in done.text, "selected=" in done.url) == (True, False)
    assert [key.verify().status for key in keys] == [401, 401, 200]


def test_a_member_cannot_revoke_selected_keys(api, team):
    admin = team.join("admin")
    page = Visitor(api).holding(admin).get(f"/dashboard/api-keys?open=revoke-selected&selected={team.first_key.id}")
    team.owner.patch(f"/v1/orgs/{team.id}/members/{admin.id}", {"role": "member"}).ok()
    assert (page.submit("revoke-selected").status, team.first_key.verify().status) == (403, 200)


def test_people_show_their_projects_but_none_that_the_reader_cannot_see(api, team, owner, monkeypatch):
    shop, lab = team.project(name="Shop", slug="shop"), team.project(name="Lab")
    team.join("viewer", lab)
    member, heir = team.join("member"), team.join("viewer", shop)
    owner.get(f"/dashboard/projects/{shop}/members").submit("transfer", heir.id, confirm="shop")
    owner.get(f"/dashboard/projects/{lab}/members").submit("remove", member.id)
    for few in (200, 1):  # both ways of reading the overrides
        monkeypatch.setattr(project_roles, "_FEW", few)
        text = owner.get("/dashboard/members").text
        for row in ("Guest Viewer in Lab", "Member All projects No access to Lab", "Guest Owner in Shop"):
            assert row in text
    assert "Lab" not in Visitor(api).holding(member).get("/dashboard/members").text


def test_the_switch_filters_projects_and_a_search_covers_both_modes(team, owner):
    live = team.project(name="Shop", environment="live")
    for query, shown in (("", [team.default]), ("?q=shop", [live]), ("?environment=live", [live]), ("", [live])):
        text = owner.get(f"/dashboard/projects{query}").text
        assert [each for each in (team.default, live) if each in text] == shown


def test_envs_and_cells_show_only_where_they_are_used(own_stack, root, team, owner):
    def fields():
        address = f"/dashboard/projects/{team.default}"
        forms = owner.get(f"{address}/settings").form("general") | owner.get(f"{address}/api-keys").form("mint")
        return forms.keys() & {"envs", "env_name", "cell_scopes"}

    assert fields() == set()
    root.apply(key_options=["env_name", "cell_scopes"])
    assert fields() == {"envs", "env_name", "cell_scopes"}
    root.apply(name="Acme")
    team.owner.patch(f"/v1/projects/{team.default}", {"envs": ["eu", "us"]}).ok()
    assert fields() == {"envs", "env_name"}


def test_the_switch_leads_from_a_keys_page_to_the_keys_of_the_other_mode(team, owner):
    page = owner.get(f"/dashboard/api-keys/{team.key(environment='live').id}")
    assert keys_on(page.submit("environment", environment="test")) == [team.first_key.id]
