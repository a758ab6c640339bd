import json
import os
from collections import Counter

import pytest

from tests.support import secrets_seen
from tests.support.server import checked_server, tenantry
from tests.support.world import PASSWORD, Person, Team, new_email, new_slug


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with checked_server(tmp_path_factory.mktemp("admin") / "data", "--param", "Signup=invite") as server:
        yield server


@pytest.fixture
def team(server):
    made = json.loads(server.admin("create-account", "--email", new_email(), "--json").stdout)
    token = server.api.post("/v1/auth/login", {"email": made["email"], "password": made["password"]}).ok()["token"]
    owner = Person(server.api.transport, token, id=made["user_id"], email=made["email"])
    return Team(server.api, owner, made["org_id"], made["org_slug"], made["project_id"], owner.using(made["api_key"]))


def test_create_account_opens_an_invite_only_stage(team):
    assert team.first_key.get("/v1/verify").ok()["org_id"] == team.id


def test_create_account_takes_a_password_and_does_not_print_it(server):
    email, slug = new_email(), new_slug()
    made = server.admin(
        "create-account", "--email", email, "--org-slug", slug, "--password-stdin", input=PASSWORD + "\n"
    )
    assert slug in made.stdout
    assert PASSWORD not in made.stdout
    server.api.post("/v1/auth/login", {"email": email, "password": PASSWORD}).ok()


def test_set_tier_by_slug_is_audited(server, team):
    assert json.loads(server.admin("--json", "set-tier", team.slug, "pro").stdout)["tier"] == "pro"
    entry = team.owner.get(f"/v1/orgs/{team.id}/audit").ok()["data"][0]
    assert (entry["actor"]["type"], entry["changes"]) == ("operator", {"tier": {"from": "free", "to": "pro"}})


@pytest.mark.parametrize(
    ("arguments", "explanation"),
    [
        (["create-account", "--email", "you@example.com"], "an account with this email already exists"),
        (["create-account", "--email", "nobody"], "must be an email"),
        (["set-tier", "nowhere", "pro"], "'nowhere' not found"),
        (["export", "nowhere"], "'nowhere' not found"),
    ],
)
def test_a_mistake_is_one_line(server, arguments, explanation):
    result = server.admin(*arguments)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (1, "", 1)
    assert explanation in result.stderr


def test_a_folder_with_no_server(tmp_path):
    assert "No local server is running" in tenantry("admin", "--data", tmp_path, "check").stderr


def test_export_has_the_whole_org_and_no_secret_or_hash(server, team):
    project, former = team.project(), team.join("member")
    team.join("viewer", project)
    team.override(former, "admin", project)
    team.remove(former)
    team.invite(new_email(), "member", project)
    team.rotate(team.key(project))

    exported = server.admin("export", team.slug).stdout
    records = [json.loads(line) for line in exported.splitlines()]
    logs = [*team.owner.every(f"/v1/orgs/{team.id}/audit"), *team.owner.every(f"/v1/projects/{project}/audit")]
    counts = {"org": 1, "member": 2, "project": 2, "override": 1, "invite": 1, "key": 2, "audit": len(logs)}
    assert Counter(record["type"] for record in records) == counts
    assert {"type": "project", **team.owner.get(f"/v1/projects/{project}").ok()} in records
    assert not secrets_seen.found_in(exported)
    assert not [word for word in ("digest", "hash", "argon2", "you@example.com") if word in exported]


def test_a_terminal_that_cannot_show_a_letter_gets_its_escape(server, team):
    team.owner.patch(f"/v1/orgs/{team.id}", {"name": "Café"}).ok()
    listed = server.admin("orgs", "--slug", team.slug, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (listed.returncode, "Caf\\xe9" in listed.stdout) == (0, True)
