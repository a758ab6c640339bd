"""The queries and commands of docs/guides/moving-in.md, as printed, on databases that the real libraries filled."""

import csv
import json
import os
import re
import secrets
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pyotp
import pytest

from tests.cli.importing import log_in
from tests.support.docs import ROOT, code_block

pytestmark = pytest.mark.proof

GUIDE = (ROOT / "docs/guides/moving-in.md").read_text()
SOURCES = Path(__file__).parent / "sources"
ROLES = {"ana": "owner", "ben": "admin", "cy": "member", "dee": "admin", "eve": "member"}


def queries_for(source):
    section = GUIDE.partition(f"\n## From {source}\n")[2].partition("\n## ")[0]
    return dict(re.findall(r"```sql\n-- (\w+)\.sql\n(.+?)\n```", section, re.DOTALL))


def output_of(*command, given="", **environment):
    done = subprocess.run(command, input=given, env=os.environ | environment, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def move_in(admin, api, root, tmp_path, monkeypatch):
    """Imports the files in `tmp_path`, and checks that all that worked in the old system works here."""
    monkeypatch.chdir(tmp_path)

    def move_in(old):
        for command in re.findall(r"--stage prod (import-.+)", GUIDE):
            status, _, warnings = admin(*command.split())
            assert status == 0, warnings
        assert admin("check")[0] == 0

        codes = {name: pyotp.TOTP(secret) for name, secret in old.get("totp_secrets", {}).items()}
        for name, password in old["passwords"].items():
            log_in(api, name, password, **({"code": codes[name].now()} if name in codes else {})).ok()
        (acme,) = root.every("/v1/operator/orgs", slug="acme")
        members = root.every(f"/v1/orgs/{acme['id']}/members")
        assert {each["email"].partition("@")[0]: each["role"] for each in members} == ROLES
        assert [api.using(key).get("/v1/verify").ok()["environment"] for key in old["working_keys"]] == ["live"] * 2
        assert [api.using(key).get("/v1/verify").status for key in old["dead_keys"]] == [401] * 2

    return move_in


def test_a_django_product_moves_in(move_in, api, tmp_path):
    old = json.loads(output_of(sys.executable, SOURCES / "django_app.py", tmp_path / "db.sqlite3"))
    with closing(sqlite3.connect(tmp_path / "db.sqlite3")) as database:
        for name, query in queries_for("Django").items():
            rows = database.execute(query)
            with (tmp_path / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows([[column[0] for column in rows.description], *rows])
    move_in(old)
    log_in(api, "off", old["passwords"]["ben"]).refused(403, "user_suspended")


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_a_better_auth_product_moves_in(move_in, admin, jobs, github, api, tmp_path):
    secret = {"BETTER_AUTH_SECRET": secrets.token_hex()}
    queries = json.dumps(queries_for("Better Auth"))
    # Optimising PostgreSQL's WebAssembly would take longer than running it.
    old = json.loads(output_of("node", "--liftoff-only", SOURCES / "better_auth_app.mjs", given=queries, **secret))
    for name, content in old["files"].items():
        (tmp_path / f"{name}.csv").write_text(content)
    assert "Decrypt it first" in admin("import-users", "users.csv", "--dry-run")[2]
    decrypt = ("node", "--input-type=module", "--eval", code_block("guides/moving-in.md", "js"))
    (tmp_path / "users.csv").write_text(output_of(*decrypt, given=old["files"]["users"], **secret))

    move_in(old)
    log_in(api, "dee", old["passwords"]["dee"]).refused(401, "second_factor_required")
    assert [org["slug"] for org in api.using(github.token(user_id=7)).every("/v1/orgs")] == ["acme"]
    allowed = [api.using(key).get("/v1/verify", permission="jobs:read").status for key in old["working_keys"]]
    assert allowed == [200, 403]
