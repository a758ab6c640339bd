"""Root keys, and what the team does with them."""

import json

import pytest

from tenantry_cli.admin.check import check_table
from tests.support import stage
from tests.support.seeding import seed_orgs, seed_projects
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_email, new_root_key, new_slug, new_team

ORGS, USERS = "/v1/operator/orgs", "/v1/operator/users"


def test_a_root_key_acts_as_the_owner_in_both_environments_and_is_audited_with_its_id(root, team):
    root.get("/v1/projects").refused(400, "no_active_org", "x-tenantry-org")
    in_org = root.sending(x_tenantry_org=team.slug)
    live = in_org.post("/v1/projects", {"name": "Live", "slug": "live", "environment": "live"}).ok(201)
    assert (live["owner_id"], len(in_org.every("/v1/projects"))) == (team.owner.id, 2)
    assert team.key(live["id"], by=root, role="owner").verify().ok()["environment"] == "live"
    heir = team.join("member")
    assert root.post(f"/v1/orgs/{team.id}/transfer", {"user_id": heir.id}).ok()["role"] == "owner"
    entry = heir.get(f"/v1/orgs/{team.id}/audit").ok()["data"][0]
    assert (entry["action"], entry["actor"]) == ("org.transferred", {"type": "operator", "id": root.id})


def test_a_revoked_or_mistyped_root_key_is_refused_and_its_invites_die_with_it(api, root, team):
    invitees = [new_team(api).owner for _ in range(2)]
    first, second = (team.invite(each.email, "admin", team.default, by=root)["token"] for each in invitees)
    invitees[0].post("/v1/invites/accept", {"token": first}).ok()
    with wiretap.record() as calls:
        root.using(root.credential.replace("root", "rout")).get(ORGS).refused(401, "unauthorized")
    assert not [call for call in calls if "root_keys" in str(call.body)]
    root.revoke()
    root.get(ORGS).refused(401, "unauthorized")
    invitees[1].post("/v1/invites/accept", {"token": second}).refused(404, "invite_not_found")


def test_no_customers_rate_holds_a_root_key_back(root, team, configure):
    configure(RateLimitPerMinute="1")
    assert {root.get(f"/v1/projects/{team.default}").status for _ in range(3)} == {200}


def test_a_payment_hook_provisions_finds_and_upgrades_a_customer(api, root, configure, mailbox):
    configure(Signup="invite")
    user, external_id = root.post(USERS, {"email": new_email(), "display_name": "Ana"}).ok(201), new_slug()
    root.post(USERS, {"email": user["email"]}).refused(409, "email_taken")
    new = {"name": "Acme", "owner_id": user["id"], "tier": "pro", "external_id": external_id, "metadata": {"a": [1]}}
    org, again = (root.sending(idempotency_key="evt_1").post(ORGS, new).ok(201) for _ in range(2))
    assert org == again == root.get(f"{ORGS}/{org['id']}").ok()
    assert (org["counts"], org["owner"]["email"]) == ({"projects": 1, "members": 1}, user["email"])
    assert root.every(ORGS, external_id=external_id) == root.every(ORGS, slug=org["slug"]) == [org]
    assert root.every(ORGS, external_id=external_id, slug="another") == []
    root.post(ORGS, new).refused(409, "external_id_taken")
    root.post(ORGS, {"name": "A", "owner_id": "usr_0000000000000000"}).refused(404, "not_found")
    (found,) = root.every(USERS, email=user["email"].upper())
    assert [(each["id"], each["role"]) for each in found["orgs"]] == [(org["id"], "owner")]

    login = {"email": user["email"], "password": PASSWORD}
    api.post("/v1/auth/login", login).refused(401, "unauthorized")
    api.post("/v1/auth/password-reset", {"email": user["email"]}).ok(202)
    api.post("/v1/auth/password-reset/confirm", {"token": mailbox(user["email"])[0].token, "password": PASSWORD}).ok(
        204
    )
    api.post("/v1/auth/login", login).ok()


def test_an_external_id_is_free_again_once_it_is_changed_or_its_org_deleted(api, root, team):
    other, external_id = new_team(api), new_slug()
    root.set(team, external_id=external_id)
    root.set(team, external_id=None)
    root.set(other, external_id=external_id)
    other.owner.delete(f"/v1/orgs/{other.id}").ok()
    root.set(team, external_id=external_id)


def test_no_customer_reads_the_metadata_or_changes_what_the_operator_set(root, team):
    root.patch(f"{ORGS}/{team.id}", {"metadata": {"x": "y" * 2048}}).refused(400, "validation_error", "2 KB")
    before, org = root.set(team, metadata={"note": "churn risk"}, limits={"projects": 1}), f"/v1/orgs/{team.id}"
    for field, value in {"tier": "pro", "limits": {}, "suspended": True, "external_id": "x", "metadata": {}}.items():
        team.owner.patch(org, {field: value})
    assert root.set(team) == before
    seen = [team.owner.get(path) for path in ("/v1/orgs", "/v1/whoami", org, f"{org}/audit")] + [
        team.first_key.verify()
    ]
    assert not [answer for answer in seen if b"churn" in answer.body]


def test_a_suspended_orgs_keys_are_refused_and_its_people_can_only_read_revoke_and_leave(api, root, team):
    pinned, spare, member, outsider = team.key(team.default), team.key(), team.join("member"), new_team(api).owner
    invite, project = team.invite(outsider.email, "member"), f"/v1/projects/{team.default}"
    root.set(team, suspended=True)
    for answer in (
        *(key.get(path) for key in (pinned, team.first_key) for path in ("/v1/verify", "/v1/whoami", project)),
        team.owner.patch(project, {"name": "New"}),
        team.owner.post("/api/admin/projects", {"name": "New", "slug": "new"}),
        team.owner.post(f"/platform{project}/keys/rotate"),
        team.owner.post(f"/{team.slug}/default/tokens", {"name": "New"}),
        team.owner.delete(f"/v1/orgs/{team.id}/members/{member.id}"),
        team.owner.delete(f"/v1/orgs/{team.id}"),
        outsider.post("/v1/invites/accept", {"token": invite["token"]}),
    ):
        answer.refused(403, "org_suspended")
    assert team.owner.every("/v1/orgs")[0]["suspended"] is True
    team.owner.delete(f"/v1/api-keys/{spare.id}").ok()
    member.delete(f"/v1/orgs/{team.id}/members/{member.id}").ok()
    root.patch(project, {"name": "By support"}).ok()

    root.set(team, suspended=False)
    assert [key.verify().status for key in (pinned, team.first_key, spare)] == [200, 200, 401]
    outsider.post("/v1/invites/accept", {"token": invite["token"]}).ok()


def test_a_suspended_person_is_refused_everywhere_until_it_is_lifted(api, root, team, mailbox):
    owner, path = team.owner, f"{USERS}/{team.owner.id}"
    login = {"email": owner.email, "password": PASSWORD}
    api.post("/v1/auth/password-reset", {"email": owner.email}).ok(202)
    assert root.patch(path, {"suspended": True}).ok()["suspended"] is True
    for answer in (
        *map(owner.get, ("/v1/whoami", "/api/admin/projects", f"/{team.slug}/default/tokens")),
        owner.delete("/v1/me"),
        api.post("/platform/v1/auth/login", login),
        api.post("/v1/auth/password-reset/confirm", {"token": mailbox(owner.email)[0].token, "password": PASSWORD}),
    ):
        answer.refused(403, "user_suspended")
    api.post("/v1/auth/login", login | {"password": "wrong"}).refused(401, "unauthorized")
    team.first_key.verify().ok()
    root.patch(path, {"suspended": False}).ok()
    owner.get("/v1/whoami").ok()


def test_an_org_of_any_size_ends_at_once_and_each_project_gets_its_event(own_stack, api, root, team):
    project, stranger = team.upgrade().project(), new_team(api).owner
    pinned = team.key(project)
    seed_projects(team.id, 43)
    project_ids = {each["id"] for each in team.owner.every("/v1/projects")}
    root.delete(f"{ORGS}/{team.id}").ok()

    assert [key.verify().status for key in (pinned, team.first_key)] == [401, 401]
    assert {caller.get(f"/v1/projects/{project}").status for caller in (root, team.owner)} == {404}
    assert stranger.get(f"/platform/v1/projects/{project}/members").status == 404
    assert check_table().problems == []
    with wiretap.record("eventbridge") as calls:
        stage.run_worker(own_stack)
    events = [json.loads(entry["Detail"]) for call in calls for entry in call.body["Entries"]]
    deleted = [each for each in events if each["action"] == "project.deleted"]
    assert sorted(each["project_id"] for each in deleted) == sorted(project_ids)
    assert {each["actor"]["id"] for each in deleted} == {root.id}
    report = check_table()
    assert (report.problems, report.sweeps_pending) == ([], 0)
    team.owner.delete("/v1/me").ok(204)


def test_a_secret_found_in_the_wild_is_named_without_being_used(api, team):
    reader, previous = new_root_key(api, read_only=True), team.key(team.default)
    current = team.rotate(previous)

    def look_up(secret):
        return reader.post("/v1/operator/keys/lookup", {"key": secret})

    with wiretap.record() as calls:
        found = [look_up(f" {key.credential}\n").ok() for key in (previous, current)]
    assert {(each["id"], each["org_id"], each["last_used_at"]) for each in found} == {(current.id, team.id, None)}
    assert {call.operation for call in calls} == {"BatchGetItem"}
    team.rotate(current)
    assert [look_up(secret).status for secret in (previous.credential, "nonsense", reader.credential)] == [404] * 3


def test_the_lists_run_oldest_first_over_every_shard(own_stack, root):
    made = seed_orgs(30)
    assert [org["id"] for org in root.every(ORGS, limit=7)] == made
    assert [user["orgs"][0]["id"] for user in root.every(USERS, limit=7)] == made


@pytest.mark.proof
def test_a_page_of_orgs_reads_the_same_at_10000_as_at_1000(own_stack, root):
    def items_read():
        read = []

        def count(call):
            answer = call.send()
            content = json.loads(answer.content)
            read.extend(
                [*content.get("Items", []), *(item for each in content.get("Responses", {}).values() for item in each)]
            )
            return answer

        root.get(ORGS).ok()
        with wiretap.intercept(count):
            root.get(ORGS).ok()
        return len([item for item in read if item["pk"]["S"] != "stage"])

    seed_orgs(1000)
    at_1000 = items_read()
    seed_orgs(9000, bare=True)
    assert items_read() == at_1000 < 400
