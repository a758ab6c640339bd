"""Starts the example as a user does, and runs the curls that it prints."""

import json
import re
import shlex
import subprocess
from types import SimpleNamespace

import pytest
import urllib3

from tests.support.client import over_http
from tests.support.server import eventually


def take_the_tour(command, folder):
    log = folder / "demo.log"
    with log.open("w") as output:
        demo = subprocess.Popen([*command, "--port", "0"], cwd=folder, stdout=output, stderr=subprocess.STDOUT)
    try:
        eventually(lambda: "Ctrl-C" in log.read_text() or demo.poll() is not None)
        assert demo.poll() is None, log.read_text()
        api, tenantry = map(over_http, re.findall(r" is at (http://[\d.:]+)", log.read_text()))
        start, listing, as_viewer, export, pay, export_again, delete, after = re.findall(r"curl .+", log.read_text())

        started = _curl(start)
        assert started.status == 201
        assert _curl(listing).json == [started.json]
        assert _curl(as_viewer).json["detail"]["error"] == "permission_missing"
        assert _curl(re.sub(r"Secret: \w+", "Secret: guessed", pay)).status == 401
        assert _curl(export).json["detail"]["error"] == "feature_missing"
        assert _curl(pay).status == 200
        assert _curl(export_again).json == started.json

        project = re.search(r"prj_\w+", delete)[0]
        of_another_project = api.using(re.search(r'Bearer (\S+)"', delete)[1])
        assert of_another_project.get("/jobs").ok() == []
        assert (
            api.post("/hooks/tenantry", {"type": "project.deleted", "data": {"target": {"id": project}}}).status == 401
        )
        assert [_curl(delete).status, _curl(after).status] == [200, 401]
        eventually(lambda: f"Purged 1 jobs of {project}." in log.read_text())
    finally:
        demo.terminate()
        status = demo.wait(60)
    assert (status, "Traceback" in log.read_text()) == (0, False)
    with pytest.raises(urllib3.exceptions.NewConnectionError):
        tenantry.get("/health")


def _curl(line):
    command = [*shlex.split(line), "--silent", "--noproxy", "*", "--write-out", "%{http_code}"]
    output = subprocess.check_output(command, text=True, timeout=60)
    return SimpleNamespace(status=int(output[-3:]), json=json.loads(output[:-3]))
