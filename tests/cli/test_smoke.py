import json
import os
import signal
import subprocess
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from tenantry.base.aws import clients
from tenantry.base.instance import Instance
from tenantry.base.settings import settings
from tenantry.records.metering.usage import is_project_usage
from tenantry.table import dynamo
from tenantry_cli.admin.smoke import trial
from tenantry_cli.admin.smoke.steps import STEPS
from tenantry_cli.terminal import Failure
from tests.sdk.support import engine_of
from tests.support.server import TENANTRY, checked_server
from tests.transport.peers import Peer


class Relay(Peer):
    """Stands before a stage. `meddle(method, path, answer)` gets each answer, and may give another status."""

    def __init__(self, transport, meddle=lambda *_: None):
        super().__init__()
        self._transport, self._meddle = transport, meddle
        handler = self.RequestHandlerClass
        methods = {f"do_{method}": handler.do_POST for method in ("GET", "PATCH", "DELETE")}
        self.RequestHandlerClass = type("Handler", (handler,), methods)

    def respond(self, handler, body):
        headers = {name.lower(): value for name, value in handler.headers.items()}
        answer = self._transport(handler.command, handler.path, headers, body)
        status = self._meddle(handler.command, handler.path, answer) or answer.status
        handler.reply(answer.body, status, x_request_id="the-request")


def things_in(environ):
    """Rows, queues and rules. The operator's log, the bill, the signing key and some counts stay on purpose."""
    with Instance(environ).active():
        items = (
            item
            for item in dynamo.scan()
            if not item["pk"].startswith(("operator", "address#", "former", "signing_keys"))
        )
        items = (item for item in items if not is_project_usage(item))
        rows = {(item["pk"], item["sk"]) for item in items if (item["pk"], item.get("value")) != ("webhooks", 0)}
        rules = clients.client("events").list_rules(EventBusName=settings().event_bus_name)["Rules"]
        return rows, clients.client("sqs").list_queues().get("QueueUrls"), rules


def with_outcome(outcome, output):
    return [step["step"] for step in json.loads(output)["steps"] if step["outcome"] == outcome]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with checked_server(tmp_path_factory.mktemp("smoke") / "data") as server:
        yield server


@pytest.fixture
def _leaves_nothing(server):
    before = things_in(engine_of(server))
    yield
    assert things_in(engine_of(server)) == before


@pytest.mark.usefixtures("_leaves_nothing")
def test_it_prints_a_line_and_a_time_for_each_step(server):
    result = server.admin("smoke")
    assert result.returncode == 0, result.stdout
    assert set(result.stderr.splitlines()) <= {f"tenantry: {trial.WHY_IT_WAITS}"}
    *lines, _, verdict = result.stdout.splitlines()
    cells = [line.split(None, 3) for line in lines]
    assert {(outcome, time.isdigit(), unit) for outcome, time, unit, _ in cells} == {("ok", True, "ms")}
    assert [name for *_, name in cells[: len(STEPS)]] == [step.name for step in STEPS]
    assert verdict == f"The smoke test of {server.url} passed."


@pytest.mark.usefixtures("_leaves_nothing")
def test_a_failure_says_what_to_look_at(server):
    # The project is made, and smoke never learns its id.
    with Relay(server.api.transport, lambda method, path, _: 502 if path == "/v1/projects" else None) as relay:
        result = server.admin("smoke", "--url", relay.url)
    assert result.returncode == 1
    assert "POST /v1/projects returned 502, not 201 (request the-request)" in result.stdout
    assert "Look at the logs of ProjectsFunction" in result.stdout
    assert "Create a key" not in result.stdout


@pytest.mark.proof
@pytest.mark.usefixtures("_leaves_nothing")
def test_a_revoked_key_that_still_passes_fails_it(server):
    with Relay(server.api.transport, lambda _, path, __: 200 if path == "/v1/verify" else None) as relay:
        result = server.admin("smoke", "--url", relay.url, "--json")
    assert with_outcome("failed", result.stdout) == ["Revoke it, and be refused at once"]


@pytest.mark.proof
@pytest.mark.usefixtures("_leaves_nothing")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_removes_what_it_made(server, ending):
    ended = threading.Event()

    def interrupt(method, path, _answer):
        if method == "PATCH" and path.startswith("/v1/projects/"):
            smoke.send_signal(ending)
            ended.wait(60)

    with Relay(server.api.transport, interrupt) as relay:
        command = [*TENANTRY, "admin", "--data", server.data, "smoke", "--url", relay.url]
        smoke = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        output = smoke.communicate(timeout=120)[0]
        ended.set()
    assert (smoke.returncode, "Remove the SQS queue" in output) == (130, True)


@pytest.mark.proof
def test_a_worker_that_does_not_run_fails_it(admin, api, monkeypatch, tmp_path):
    monkeypatch.setattr(trial, "PATIENCE_SECONDS", 0)
    monkeypatch.chdir(tmp_path)
    Path("unused").mkdir()
    Path("unused/running.json").write_text(json.dumps(dict(os.environ)))
    before = things_in(os.environ)
    with Relay(api.transport) as relay:
        status, output, _ = admin("smoke", "--url", relay.url, "--json")
    assert (status, with_outcome("failed", output)) == (1, ["Hear of a change on the event bus"])
    assert things_in(os.environ) == before


@pytest.mark.proof
def test_it_works_on_a_closed_stage_and_says_what_it_left_out(tmp_path):
    closed = {"Signup": "invite", "PasswordSignIn": "off", "EmailProof": "required", "DefaultTier": "free"}
    provider = {"OidcIssuer": "https://127.0.0.1:1", "OidcAudience": "unused", "OidcClientId": "unused"}
    with checked_server(
        tmp_path / "data", *(f"--param={name}={value}" for name, value in (closed | provider).items())
    ) as server:
        server.new_root_key().apply(plans={"free": {"projects": 1, "monthly_quota": 0, "rate_limit_per_minute": 1}})
        result = server.admin("smoke", "--json")
    assert result.returncode == 0, result.stdout
    assert with_outcome("left out", result.stdout) == [
        "Sign in with a password",
        "Use the admin and platform APIs",
    ]
    assert "PasswordSignIn is off" in result.stdout


def test_it_waits_five_minutes_for_a_new_stack_and_says_why(monkeypatch, capsys):
    slept = []
    monkeypatch.setattr(trial, "time", SimpleNamespace(monotonic=lambda: sum(slept), sleep=slept.append))
    assert trial.wait_for("No event came", lambda: sum(slept) > 290)
    assert capsys.readouterr().err.count("After a deploy") == 1

    slept.clear()
    with pytest.raises(Failure, match="No event came within 5 minutes"):
        trial.wait_for("No event came", lambda: False)
    assert 300 <= sum(slept) < 310
