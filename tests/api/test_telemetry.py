import json
import os
import re
import subprocess
import sys
import time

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
    assert refusal["message"] == "The service is temporarily unavailable. Try again in a moment."

    (metrics,) = json.loads(capsys.readouterr().out.splitlines()[-1])["_aws"]["CloudWatchMetrics"]
    assert (metrics["Metrics"][0]["Name"], set(*metrics["Dimensions"])) == ("ServerErrors", {"service", "stage"})


def test_a_bug_gets_the_error_body_and_shows_the_caller_nothing(team, logs):
    with wiretap.intercept(lambda call: call.fail("ValidationException") if call.service == "dynamodb" else None):
        refusal = team.first_key.verify().refused(500, "internal_error")
    assert "Validation" not in refusal["message"]
    assert json.loads(logs()[-1])["request_id"] == refusal["request_id"]


def test_a_metric_is_one_line_in_the_format_that_the_alarms_read(api, capsys, monkeypatch):
    monkeypatch.delenv("POWERTOOLS_METRICS_DISABLED")
    telemetry.count("RateLimited")
    telemetry.count("RowsSwept", 7)

    _, line = map(json.loads, capsys.readouterr().out.splitlines())
    assert round(line["_aws"].pop("Timestamp") / time.time()) == 1000
    meaning = {
        "Namespace": "Tenantry",
        "Dimensions": [["stage", "service"]],
        "Metrics": [{"Name": "RowsSwept", "Unit": "Count"}],
    }
    assert line == {
        "_aws": {"CloudWatchMetrics": [meaning]},
        "stage": settings().stage,
        "service": "tenantry",
        "RowsSwept": [7],
    }


def output_of(script, **variables):
    setup = "from tenantry.base import instance, telemetry; import logging, sys"
    setup += "; logging.basicConfig(format='%(name)s %(lineno)d %(message)s')"
    command = [sys.executable, "-c", f"{setup}\n{script}"]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=True)


def test_a_function_logs_each_entry_as_one_line_of_json_with_these_fields():
    output = output_of(
        "import tenantry_functions; telemetry.request_id.set('r')\n"
        "telemetry.warn('Slow', OSError('why'), key_id='k', route=None)\n"
        "telemetry.report('Failed', OSError('half a pair: \\ud800'))",
        _X_AMZN_TRACE_ID="Root=1-a-b;Sampled=1",
        TZ="JST-9",
    )
    warning, error = lines = [json.loads(line) for line in output.stdout.splitlines()]
    assert all(re.fullmatch(r"[\d-]{10} [\d:]{8},\d{3}\+0000", line.pop("timestamp")) for line in lines)
    common = {"service": "tenantry", "request_id": "r", "xray_trace_id": "1-a-b"}
    assert warning == common | {
        "level": "WARNING",
        "location": "<module>:3",
        "message": "Slow",
        "cause": "OSError('why')",
        "key_id": "k",
    }
    assert error == common | {
        "level": "ERROR",
        "location": "<module>:4",
        "message": "Failed",
        "exception": "OSError: half a pair: \ud800",
        "exception_name": "OSError",
    }
    assert output.stderr == ""


def test_in_a_teams_process_logs_go_to_its_own_handlers_and_powertools_is_not_loaded():
    output = output_of(
        "with instance.Instance({'POWERTOOLS_METRICS_DISABLED': 'true'}).active():\n"
        "    telemetry.count('RateLimited'); telemetry.warn('Slow', OSError())\n"
        "assert 'aws_lambda_powertools' not in sys.modules"
    )
    assert (output.stdout, output.stderr) == ("", "tenantry 3 Slow\n")
