"""Freezes a data folder in the current format, with requests that show it whole: `python -m tests.released.freeze`."""

import json
from pathlib import Path

import time_machine

from tenantry.base import aws
from tenantry_cli.local import folder, isolation, resources
from tenantry_cli.local.engine import Durable, Engine
from tests.support import stage
from tests.support.client import Client
from tests.support.mail import open_mailbox
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, new_team


def furnish(api):
    """Makes an item of every kind. Returns the reads to repeat later, and then the writes."""
    team = new_team(api, email="owner@example.com", org_name="Frozen Ünïcode", org_slug="frozen").upgrade("pro")
    owner, live = team.owner, team.project(slug="live", environment="live", envs=["eu"], monthly_quota=100)
    member, guest, former = team.join("member"), team.join("viewer", live), team.join("admin")
    team.override(former, "viewer", live)
    team.remove(former)
    owner.delete(f"/platform/v1/projects/{live}/members/{member.id}").ok()
    scoped = team.key(live, env_name="eu", cell_scopes=["a", {"b": 1.5}], expires_at="2199-01-01T00:00:00Z")
    revoked, deleted = team.key(), team.key(doomed := team.project())
    owner.delete(f"/v1/api-keys/{revoked.id}").ok()
    owner.delete(f"/v1/projects/{doomed}").ok()
    primary = [api.using(owner.post(f"/platform/v1/projects/{live}/keys/rotate").ok()["api_key"]) for _ in range(3)]
    invite = team.invite("invited@example.com", "member", live)
    with open_mailbox() as mails_to:
        api.post("/v1/auth/password-reset", {"email": member.email}).ok(202)
    reset = mails_to(member.email)[0].token

    lists = [
        f"/v1/{scope}/{each}" for scope in (f"orgs/{team.id}", f"projects/{live}") for each in ("members", "audit")
    ]
    lists += ["/v1/projects", "/v1/orgs", "/v1/invites", "/v1/api-keys", "/api/admin/projects", "/frozen/live/tokens"]
    second_page = owner.get("/v1/projects", limit=1).ok()["next_cursor"]
    reads = [
        (owner.sending(idempotency_key="frozen"), "POST", "/v1/api-keys", {"name": "Replayed"}),
        *((key, "GET", "/v1/verify", None) for key in (team.first_key, scoped, revoked, deleted, *primary)),
        *((person, "GET", "/v1/projects", None) for person in (member, guest, former)),
        *((owner, "GET", path, None) for path in (*lists, f"/v1/projects?cursor={second_page}")),
    ]
    writes = [
        ("/v1/auth/login", {"email": owner.email, "password": PASSWORD}, 200),
        ("/v1/auth/signup", {"email": owner.email, "password": PASSWORD}, 409),
        ("/v1/auth/signup", {"email": invite["email"], "password": PASSWORD, "invite_token": invite["token"]}, 201),
        ("/v1/auth/password-reset/confirm", {"token": reset, "password": PASSWORD}, 204),
    ]
    return reads, writes


def freeze(target):
    with folder.occupied(target / "data") as data, Engine(Durable(stage.STACK.table, data.path)) as engine:
        isolation.isolate(stage.STACK.environment | isolation.aws_settings(engine.endpoint))
        wiretap.attach(aws.session())
        resources.create_resources(stage.STACK, aws.client, data.session_secret)
        reads, writes = furnish(Client(stage.Gateway()))
        for client, *request in reads:
            answer = client.request(*request)
            lasting = answer.json if answer.status < 400 else {"error": answer.json["error"]}
            yield [client.credential, client.headers, *request, answer.status, lasting]
        yield from (
            [None, {}, "POST", path, body, status, None if status == 204 else {}] for path, body, status in writes
        )


if __name__ == "__main__":
    target = Path(__file__).parent / f"format-{folder.FORMAT}"
    target.mkdir()
    with time_machine.travel("2099-01-01T00:00:00Z"):
        (target / "requests.jsonl").write_text("".join(json.dumps(line) + "\n" for line in freeze(target)))
    for leftover in (*target.glob("data/*.lock"), target / "data/.gitignore"):
        leftover.unlink()
