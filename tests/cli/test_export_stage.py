import json
import re
import secrets
import stat

from tenantry.base import ids
from tenantry.records.people.users import user_at
from tenantry.table.transaction import Transaction
from tenantry_cli.local import resources
from tenantry_cli.stack import load_stack
from tests.support.billing import top_up
from tests.support.docs import code_block
from tests.support.imports import import_row
from tests.support.oauth import RESOURCE, new_agent
from tests.support.world import PASSWORD, add_second_factor, new_email, new_root_key, new_team, prove_email

PRODUCT = {"plans": {"scale": {"features": ["exports"]}}, "permissions": {"jobs:read": {"role": "viewer"}}}
NOT_CARRIED = ("updated_at", "added_at", "invited_at", "accepted_at", "invited_by", "last_used_at", "request_id")


def lasting(value):
    if isinstance(value, dict):
        return {name: lasting(each) for name, each in value.items() if name not in NOT_CARRIED}
    return sorted(map(lasting, value), key=json.dumps) if isinstance(value, list) else value


def another_data_secret(engine_client):
    secret = engine_client("secretsmanager").create_secret(Name=secrets.token_hex(8), SecretString=secrets.token_hex())
    return secret["ARN"]


class Customers:
    """Every way to hold a right, and the questions whose answers show it."""

    def __init__(self, api, root, github):
        self.api, self.team, suspended = api, new_team(api), new_team(api)
        team, owner = self.team, self.team.owner
        root.set(team, tier="scale", limits={"members": 9}, external_id="acme", billing_id="cus_1", metadata={"a": 1})
        root.set(suspended, suspended=True)
        admin, member, guest = team.join("admin"), team.join("member"), team.join("viewer", team.default)
        settings = {"environment": "live", "envs": ["eu"], "retry_policy": {"default_max_attempts": 9}}
        live = admin.post("/v1/projects", {"name": "Größe", "slug": "live", "monthly_quota": 99, **settings}).ok(201)
        self.live = live = live["id"]
        owner.patch(f"/v1/projects/{live}", {"is_default": True}).ok()
        owner.delete(f"/platform/v1/projects/{live}/members/{member.id}").ok()
        team.override(admin, "viewer", team.default)
        team.override(former := team.join("admin"), "admin", live)
        team.remove(former)
        team.let_in(former, "member")
        root.patch(f"/v1/operator/users/{suspended.owner.id}", {"suspended": True}).ok()
        prove_email(owner)
        self.app, self.recovery_codes = add_second_factor(owner)

        rotated, disabled = team.key(live, by=admin), team.key(role="admin")
        owner.patch(f"/v1/api-keys/{disabled.id}", {"enabled": False}).ok()
        controls = {"permissions": ["jobs:*"], "rate_limit_per_minute": 60, "metadata": {"b": 2}, "cell_scopes": []}
        self.keys = [
            *(team.first_key, suspended.first_key, rotated, team.rotate(rotated), disabled),
            team.key(live, env_name="eu", expires_at="2199-01-01T00:00:00Z", **controls),
            team.key(live, allowed_ips=["10.0.0.0/8"]),
            api.using(owner.post(f"/platform/v1/projects/{live}/keys/rotate").ok()["api_key"]),
        ]
        self.people = [admin, member, guest, former]
        namesake = [{"email": member.email, "verified": True, "primary": True}]
        self.outsiders = [api.using(github.token(emails=emails)) for emails in (None, namesake)]

    def log_in(self, person, **more):
        return self.api.post("/v1/auth/login", {"email": person.email, "password": PASSWORD, **more})

    def answers(self, root, code):
        team = self.team
        owner = self.api.using(self.log_in(team.owner, code=code).ok()["token"])
        people = [owner, *(self.api.using(self.log_in(each).ok()["token"]) for each in self.people), *self.outsiders]
        views = ("/v1/whoami", "/v1/orgs", "/v1/projects", f"/v1/projects/{self.live}/members")
        lists = ("/v1/api-keys", f"/v1/api-keys?project_id={self.live}", f"/v1/projects/{team.default}/members")
        questions = [
            *((person, path) for person in people for path in views),
            *((owner, path) for path in (*lists, f"/v1/orgs/{team.id}/members")),
            *((key, "/v1/verify") for key in self.keys),
            *((root, f"/v1/operator/{each}") for each in ("orgs", "users")),
        ]
        answers = [(path, client.get(path)) for client, path in questions]
        assert {path for path, answer in answers if answer.status == 200} == {path for _, path in questions}
        return [(path, lasting(answer.json)) for path, answer in answers]


def test_an_export_imported_into_an_empty_stage_gives_the_same_answers(
    admin, api, root, github, configure, engine_client, tmp_path, clock, monkeypatch
):
    clock.to_next_hour()
    monkeypatch.chdir(tmp_path)
    root.apply(**PRODUCT)
    customers = Customers(api, root, github)
    before = customers.answers(root, customers.recovery_codes[0])
    export, *imports = re.findall(r"--stage \w+ ((?:export|import)-.+)", code_block("guides/moving-out.md", "sh"))
    assert admin(*export.split())[::2] == (0, "")

    table = f"empty-{secrets.token_hex(4)}"
    resources.create_table(
        load_stack({"ExistingTableName": table, "ExistingTableStreamArn": "unused"}).table, engine_client("dynamodb")
    )
    configure(ExistingTableName=table, ExistingDataSecretArn=another_data_secret(engine_client))
    root = new_root_key(api)
    root.apply(**PRODUCT)
    assert [admin(*command.split())[::2] for command in imports] == [(0, "")] * 6
    for command in imports:
        assert re.match("Created: 0. Updated: 0.|Imported 0.", admin(*command.split())[1])
    assert admin("check")[0] == 0

    clock.forward(minutes=1)
    for now, then in zip(customers.answers(root, customers.app.now()), before, strict=True):
        assert now == then
    used, unused = (customers.log_in(customers.team.owner, code=code) for code in customers.recovery_codes[:2])
    assert (used.status, unused.status) == (401, 200)


def test_the_files_are_private_and_have_no_hash_unless_asked(admin, team, tmp_path):
    prove_email(team.owner)
    app, _ = add_second_factor(team.owner)
    status, printed, warnings = admin("export-stage", tmp_path / "out")
    assert (status, printed.endswith("users 1, orgs 1, members 1, projects 1, overrides 0, keys 1.\n")) == (0, True)
    assert "add --with-hashes" in warnings
    files = list((tmp_path / "out").iterdir())
    assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o600}
    assert not re.search(rf"argon2|[0-9a-f]{{64}}|{app.secret}", "".join(file.read_text() for file in files))
    assert admin("import-overrides", tmp_path / "out/overrides.jsonl")[0] == 0


def test_each_org_that_has_something_left_out_is_named(admin, api, root, team, tmp_path):
    root.apply(**PRODUCT, mcp={"resources": [RESOURCE]})
    new_agent(api).acting_for(team.owner)
    team.invite("new@example.com", "member")
    new_team(api).join("member")
    top_up(root, prepaid := new_team(api), 5).ok(201)
    assert admin("export-stage", tmp_path, "--with-hashes")[2].splitlines() == [
        f"tenantry: {team.id} has OAuth grants and pending invites, which the export does not include.",
        f"tenantry: {prepaid.id} has credits, which the export does not include.",
    ]


def test_an_export_overwrites_nothing(admin, tmp_path):
    (tmp_path / "keys.jsonl").write_text("mine")
    status, _, warning = admin("export-stage", tmp_path)
    assert (status, "new or empty folder" in warning) == (1, True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_no_user_is_exported_without_their_second_factor(admin, team, configure, engine_client, tmp_path):
    prove_email(team.owner)
    add_second_factor(team.owner)
    configure(ExistingDataSecretArn=another_data_secret(engine_client))
    status, _, warning = admin("export-stage", tmp_path, "--with-hashes")
    assert (status, team.owner.id in warning, list(tmp_path.iterdir())) == (1, True, [])


def test_an_exported_name_that_would_be_refused_today_is_cleaned(api):
    user_id = ids.new_id("usr")
    import_row("user", {"id": user_id, "email": new_email(), "display_name": "An\u200ba"})
    assert Transaction().need(user_at(user_id)).display_name == "Ana"
