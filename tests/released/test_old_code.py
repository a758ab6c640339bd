"""Old code meets new data during a deploy, after a rollback and inside a team's backend. It must refuse, not ignore."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import stage

FORMAT_1 = "41da135"
REPOSITORY = Path(__file__).parents[2]
PACKAGES = {"tenantry": "shared/tenantry", "tenantry_functions": "functions", "tenantry_cli": "cli"}
VERIFY = """
import json, sys
from tenantry_cli.local.events import LambdaContext
from tenantry_functions.verify import app
assert app.__file__.startswith(sys.argv[1])
print(json.dumps([app.handler(event, LambdaContext(10))["statusCode"] for event in json.load(sys.stdin)]))
"""


@pytest.fixture
def verify_with_old_code(tmp_path):
    for package, folder in PACKAGES.items():
        archive = subprocess.run(["git", "-C", REPOSITORY, "archive", f"{FORMAT_1}:{folder}"], capture_output=True)
        if archive.returncode:
            pytest.skip(f"this checkout does not have commit {FORMAT_1}")
        (tmp_path / package).mkdir()
        subprocess.run(["tar", "-x", "-C", tmp_path / package], input=archive.stdout, check=True)

    def verify(keys):
        events = [
            stage.event_for("GET", "/v1/verify", {"authorization": f"Bearer {key.credential}"})[1] for key in keys
        ]
        command, environment = [sys.executable, "-c", VERIFY, tmp_path], os.environ | {"PYTHONPATH": str(tmp_path)}
        printed = subprocess.check_output(command, input=json.dumps(events), env=environment, text=True)
        return json.loads(printed.splitlines()[-1])

    return verify


def test_it_refuses_a_key_with_a_restriction_that_it_does_not_know_and_accepts_any_other(
    jobs, team, verify_with_old_code
):
    for project in (None, team.default):
        plain, disabled, freed = team.key(project), team.key(project), team.key(project, permissions=[])
        newest_disabled = team.rotate(disabled)
        team.owner.patch(f"/v1/api-keys/{disabled.id}", {"enabled": False}).ok()
        team.owner.patch(f"/v1/api-keys/{freed.id}", {"permissions": None}).ok()
        controls = ({"permissions": ["jobs:read"]}, {"permissions": []}, {"allowed_ips": ["127.0.0.1"]})
        restricted = [disabled, newest_disabled, *(team.key(project, **each) for each in controls)]
        assert verify_with_old_code([plain, freed, *restricted]) == [200, 200, *[500] * len(restricted)]
