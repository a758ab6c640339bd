import csv
import io
import re
from typing import get_args

from tenantry.records.audit import AuditAction
from tenantry_functions.dashboard.display import sentences
from tenantry_functions.dashboard.pages import audit
from tests.dashboard.visitor import Visitor
from tests.support.seeding import seed_audit_entries
from tests.support.world import new_team

_IN_A_CUSTOMERS_LOG = (
    *("org.", "project.", "member.", "override.", "invite.", "key.", "grant."),
    *("credits.", "quota.", "domain.", "sso.", "scim.", "directory_"),
)


def rows_of(page):
    return list(csv.DictReader(io.StringIO(page.answer.body.decode("utf-8-sig"))))


def test_the_log_is_in_sentences_with_names_even_of_those_who_are_gone(api, team, owner):
    kit, lou = (new_team(api, display_name=name).owner for name in ("Kit", "Lou"))
    team.let_in(kit, "member"), team.let_in(lou, "admin")
    doomed = team.project(name="Doomed")
    team.key(by=team.first_key, name="Child")
    team.override(kit, "viewer", team.default)
    team.owner.patch(f"/v1/orgs/{team.id}/members/{kit.id}", {"role": "admin"}).ok()
    team.owner.delete(f"/v1/projects/{doomed}").ok()
    team.remove(kit)
    lou.delete(f"/v1/orgs/{team.id}/members/{lou.id}").ok()

    log = owner.get("/dashboard/audit").text
    me = team.owner.email
    for sentence in (
        f"{me} invited {kit.email} as a member",
        "Kit joined as a member",
        "The key First key created the key Child",
        f"{me} made Kit an admin Role: member → admin",
        f"{me} deleted the project Doomed",
        f"{me} removed Kit from the organization",
        "Lou left the organization",
    ):
        assert sentence in log
    assert not re.search(r"\b(usr|key|prj|org|inv)_\w", log)
    assert "made Kit a viewer of this project" in owner.get(f"/dashboard/projects/{team.default}/audit").text


def test_every_action_that_a_customers_log_can_hold_has_a_sentence():
    theirs = {each for each in get_args(AuditAction) if each.startswith(_IN_A_CUSTOMERS_LOG)} - {"org.deleted"}
    assert theirs - {"grant.refused"} == {*sentences.IN_ORG, *sentences.IN_PROJECT}


def test_a_projects_admin_is_not_told_the_name_of_an_org_key(api, team):
    team.key(team.default, by=team.first_key, name="Child")
    log = Visitor(api).signed_in(team.join("admin", team.default)).get(f"/dashboard/projects/{team.default}/audit")
    assert "A key for all projects created the key Child" in log.text


def test_what_users_typed_cannot_become_a_formula_in_the_export(api, team, owner):
    for name in ("=1+1", "+1", "-1", "@SUM(A1)", 'a;"=1+1'):
        team.let_in(new_team(api, display_name=name).owner, "member")
    rows = rows_of(owner.get("/dashboard/audit?format=csv"))
    joined = {row["Who"] for row in rows if row["What"] == "joined as a member"}
    assert joined == {"'=1+1", "'+1", "'-1", "'@SUM(A1)", "a;'\"=1+1"}


def test_a_long_export_ends_with_the_address_of_the_rest(team, owner, monkeypatch):
    monkeypatch.setattr(audit, "MOST_EXPORTED", 100)
    seed_audit_entries(team.id, team.default, 130)
    *first, last = rows_of(owner.get(f"/dashboard/projects/{team.default}/audit?format=csv"))
    rest = rows_of(owner.get(last["Details"].removeprefix("https://id.example.com")))
    assert (len(first), len(rest)) == (100, 30)


def test_a_change_to_a_long_list_shows_what_was_added_and_removed(team, owner):
    allowed = [f"2001:db8:aaaa:bbbb::{number}" for number in range(1, 21)]
    path, log = (
        f"/v1/api-keys/{team.key(team.default, allowed_ips=allowed).id}",
        f"/dashboard/projects/{team.default}/audit",
    )
    team.owner.patch(path, {"allowed_ips": [*allowed[:-1], "0.0.0.0/0"]}).ok()
    changed, created = (row["Details"] for row in rows_of(owner.get(f"{log}?format=csv")))
    page = owner.get(log).text
    assert changed == f"Allowed IP addresses: added 0.0.0.0/0; removed {allowed[-1]}"
    assert changed in page
    assert ", ".join(allowed) in created
    assert ", ".join(allowed) in page


def test_a_value_that_is_too_long_to_show_says_that_it_was_cut(team, owner):
    team.key(team.default, cell_scopes=["x" * 5000], allowed_ips=["192.0.2.1"])
    log = f"/dashboard/projects/{team.default}/audit"
    for shown in (owner.get(log).text, rows_of(owner.get(f"{log}?format=csv"))[0]["Details"]):
        assert "x… (4,000 more characters)" in shown
        assert "192.0.2.1" in shown
