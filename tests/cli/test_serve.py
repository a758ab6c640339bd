import json
import os
import re
import shlex
import signal
import socket
import subprocess
import threading
from contextlib import suppress

import pytest
import urllib3

from tests.support.engines import moto_endpoint
from tests.support.server import UNLIMITED_SIGN_INS, Server, eventually, tenantry
from tests.support.world import new_team

ENTERPRISE = ("--param", "DefaultTier=enterprise")


def one_line(result):
    assert (result.returncode, result.stdout) == (1, "")
    (line,) = result.stderr.splitlines()
    return line


def is_clean(server):
    report = json.loads(server.admin("check", "--json").stdout)
    assert report["problems"] == []
    return report["sweeps_pending"] == 0


def test_the_first_start_prints_an_account_and_a_curl_that_outlive_a_restart(tmp_path):
    with Server(tmp_path / "data") as first:
        assert first.api.get("/health").ok() == {"status": "ok"}
        curl = subprocess.run(shlex.split(re.search("curl .+", first.output)[0]), capture_output=True, check=True)
        assert json.loads(curl.stdout)["data"][0]["slug"] == "default"
        login = {"email": first.printed("Email"), "password": first.printed("Password")}
        token = first.api.post("/v1/auth/login", login).ok()["token"]
        assert first.stop(signal.SIGINT) == 0
        assert "Traceback" not in first.output

    with Server(tmp_path / "data") as second:
        assert "Password" not in second.output
        second.api.using(token).get("/v1/whoami").ok()
        second.api.using(first.printed("API key")).get("/v1/verify").ok()
    assert not any(login["password"] in file.read_text() for file in (tmp_path / "data").iterdir())


@pytest.mark.proof
def test_two_run_side_by_side_and_a_clash_is_one_line(tmp_path):
    with Server(tmp_path / "a") as a, Server(tmp_path / "b", "--param", "KeyPrefix=acme") as b:
        assert b.printed("API key").startswith("acme_test_")
        assert [each.api.using(a.printed("API key")).get("/v1/verify").status for each in (a, b)] == [200, 401]

        port = a.url.rpartition(":")[2]
        assert f"Port {port} is already in use" in one_line(tenantry("serve", "--port", port, "--data", tmp_path / "c"))
        assert not (tmp_path / "c").exists()
        assert "in use by another" in one_line(tenantry("serve", "--port", 0, "--data", a.data))
        assert is_clean(a)


@pytest.mark.parametrize(
    ("param", "explanation"),
    [
        ("Tier=pro", "Unknown parameter Tier"),
        ("DefaultTier=gold", "must be one of free"),
        ("RateLimitPerMinute=0", "at least 1"),
        ("KeyPrefix=a_b", "must match"),
        ("OidcIssuer=https://example.com", "needs OidcAudience"),
    ],
)
def test_a_parameter_is_held_to_the_template(tmp_path, param, explanation):
    assert explanation in one_line(tenantry("serve", "--port", 0, "--data", tmp_path, "--param", param))


@pytest.mark.parametrize(("manifest", "explanation"), [('{"format": 2}', "newer version"), ("{", "corrupt")])
def test_a_folder_that_cannot_be_understood_is_left_alone(tmp_path, manifest, explanation):
    (tmp_path / "tenantry.json").write_text(manifest)
    assert explanation in one_line(tenantry("serve", "--port", 0, "--data", tmp_path))
    assert (tmp_path / "tenantry.json").read_text() == manifest


@pytest.mark.proof
@pytest.mark.parametrize("kill", [lambda server: server.stop(signal.SIGKILL), Server.pull_the_plug], ids=["one", "all"])
def test_kill_9_loses_nothing_that_was_acknowledged_and_leaves_no_process(tmp_path, kill):
    acknowledged = []

    def create_until_it_dies(team):
        with suppress(urllib3.exceptions.HTTPError):
            while True:
                acknowledged.append(team.project())

    with Server(tmp_path / "data", *ENTERPRISE) as server:
        team = new_team(server.api)
        revoked = team.key()
        team.owner.delete(f"/v1/api-keys/{revoked.id}").ok()
        writers = [threading.Thread(target=create_until_it_dies, args=(team,)) for _ in range(4)]
        for writer in writers:
            writer.start()
        eventually(lambda: len(acknowledged) > 100)
        kill(server)
        for writer in writers:
            writer.join()

    with Server(tmp_path / "data") as server:
        listed = server.api.using(team.owner.credential).every("/v1/projects", limit=100)
        assert set(acknowledged) <= {project["id"] for project in listed}
        assert server.api.using(revoked.credential).get("/v1/verify").status == 401
        assert is_clean(server)


@pytest.mark.proof
def test_a_sweep_that_a_crash_cut_off_is_finished_after_the_restart(tmp_path):
    with Server(tmp_path / "data") as server:
        team = new_team(server.api)
        project = team.project()
        key = team.key(project)
        os.kill(server.processes("instance_process")[-1], signal.SIGSTOP)  # the worker's starts last
        team.owner.delete(f"/v1/projects/{project}").ok()
        assert not is_clean(server)
        server.pull_the_plug()

    with Server(tmp_path / "data") as server:
        eventually(lambda: is_clean(server))
    with Server(tmp_path / "data"):  # a start compacts the journal
        assert key.id not in (tmp_path / "data/journal.jsonl").read_text()


@pytest.mark.proof
def test_a_dead_instance_is_replaced_and_a_dead_engine_ends_the_server(tmp_path):
    with Server(tmp_path / "data", "--workers", "1") as server:
        for instance in server.processes("instance_process"):
            os.kill(instance, signal.SIGKILL)
        eventually(lambda: server.api.using(server.printed("API key")).get("/v1/verify").status == 200)

        os.kill(*server.processes("engine_process"), signal.SIGKILL)
        assert server.process.wait(60) == 1
        assert "The local database stopped" in server.output


@pytest.mark.proof
def test_another_dynamodb_holds_the_table_and_feeds_the_worker(tmp_path):
    with moto_endpoint() as endpoint:
        with Server(tmp_path / "a", "--dynamodb-endpoint", endpoint, "--workers", "1", *UNLIMITED_SIGN_INS) as first:
            team = new_team(first.api)
            project = team.project()
            team.rotate(team.key(project)).verify().ok()
            team.owner.delete(f"/v1/projects/{project}").ok()
            eventually(lambda: is_clean(first))
        with Server(tmp_path / "b", "--dynamodb-endpoint", endpoint) as second:
            for key in (team.first_key.credential, second.printed("API key")):
                second.api.using(key).get("/v1/verify").ok()
    assert not list(tmp_path.glob("*/journal.jsonl"))


def test_an_endpoint_that_does_not_answer_is_one_line(tmp_path):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        endpoint = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        assert endpoint in one_line(tenantry("serve", "--port", 0, "--data", tmp_path, "--dynamodb-endpoint", endpoint))
