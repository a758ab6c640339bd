import json
import subprocess
import sys

from aws_lambda_powertools.metrics import EphemeralMetrics

from tenantry.base import telemetry
from tenantry.base.settings import settings
from tests.support.wiretap import wiretap


def test_a_failure_is_logged_as_json_with_the_request_id_and_counted_without_a_tenant(team, logs, capsys, monkeypatch):
    monkeypatch.delenv("POWERTOOLS_METRICS_DISABLED")
    with wiretap.intercept(lambda call: call.fail("AccessDeniedException") if call.service == "dynamodb" else None):
        refusal = team.first_key.get(f"/v1/projects/{team.default}").refused(503, "unavailable")

    line = json.loads(logs()[-1])
    assert (line["request_id"], line["route"]) == (refusal["request_id"], "ANY /v1/projects/{project_id}")
    assert "AccessDeniedException" in line["exception"]
    assert "AccessDenied" not in refusal["message"]

    (metrics,) = json.loads(capsys.readouterr().out.splitlines()[-1])["_aws"]["CloudWatchMetrics"]
    assert (metrics["Metrics"][0]["Name"], set(*metrics["Dimensions"])) == ("ServerErrors", {"service", "stage"})


def test_a_bug_gets_the_error_body_and_shows_the_caller_nothing(team, logs):
    with wiretap.intercept(lambda call: call.fail("ValidationException") if call.service == "dynamodb" else None):
        refusal = team.first_key.verify().refused(500, "internal_error")
    assert "Validation" not in refusal["message"]
    assert json.loads(logs()[-1])["request_id"] == refusal["request_id"]


def test_a_metric_is_the_line_that_powertools_would_write(api, capsys, monkeypatch):
    monkeypatch.delenv("POWERTOOLS_METRICS_DISABLED")
    telemetry.count("RowsSwept", 7)
    metrics = EphemeralMetrics(namespace="Tenantry", service="tenantry")
    metrics.add_dimension("stage", settings().stage)
    metrics.add_metric("RowsSwept", "Count", 7)
    metrics.flush_metrics()

    ours, theirs = map(json.loads, capsys.readouterr().out.splitlines())
    assert round(ours["_aws"].pop("Timestamp") / theirs["_aws"].pop("Timestamp")) == 1  # in the same unit
    assert ours == theirs


def output_of(script):
    setup = "from tenantry.base import instance, telemetry; import logging; logging.basicConfig()"
    return subprocess.run([sys.executable, "-c", f"{setup}\n{script}"], capture_output=True, text=True, check=True)


def test_a_function_logs_one_line_of_json():
    output = output_of("import tenantry_functions; telemetry.warn('Slow', OSError('why'), key_id='k')")
    line = json.loads(output.stdout)
    assert (line["level"], line["message"], line["cause"], line["key_id"]) == ("WARNING", "Slow", "OSError('why')", "k")
    assert output.stderr == ""


def test_in_a_teams_process_logs_go_to_its_own_handlers_and_nothing_to_stdout():
    output = output_of(
        "with instance.Instance({'POWERTOOLS_METRICS_DISABLED': 'true'}).active():\n"
        "    telemetry.count('RateLimited'); telemetry.warn('Slow', OSError())"
    )
    assert (output.stdout, output.stderr) == ("", "WARNING:tenantry:Slow\n")
