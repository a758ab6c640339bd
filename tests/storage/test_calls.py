import json
import subprocess
import sys

from tenantry.base.settings import settings
from tenantry.table import connection
from tests.support import stage
from tests.support.wiretap import wiretap

_SERVE = """
import json, pkgutil, sys
answers = [pkgutil.resolve_name(handler)(event, None) for handler, event in json.load(sys.stdin)]
print(json.dumps([[answer["statusCode"] for answer in answers], list(sys.modules)]))
"""


def test_reads_refusals_and_their_metrics_load_no_library_of_aws(team, monkeypatch):
    spent = team.key(team.project(monthly_quota=0))
    monkeypatch.delenv("POWERTOOLS_METRICS_DISABLED")
    asked = [(team.first_key, "/v1/verify"), (spent, "/v1/verify")]
    asked += [(team.owner, f"/v1/{each}") for each in ("projects", "orgs", "api-keys", "invites")]
    events = (stage.event_for("GET", path, {"authorization": f"Bearer {who.credential}"}) for who, path in asked)
    orders = json.dumps([(stage.STACK.functions[function], event) for function, event in events])

    *metrics, last = subprocess.check_output([sys.executable, "-c", _SERVE], input=orders, text=True).splitlines()
    statuses, loaded = json.loads(last)
    assert statuses == [200, 429, 200, 200, 200, 200]
    assert [json.loads(line)["RateLimited"] for line in metrics] == [[1]]
    assert not {"botocore", "boto3", "aws_lambda_powertools"} & set(loaded)


def test_calls_in_flight_together_are_one_wait(api):
    def start():
        return connection.start("describe_table", TableName=settings().table_name)

    with wiretap.waits() as waits:
        first, beside = start(), start()
        first.result()
        second = start()
        beside.result()
        assert waits.in_a_row == 1
        second.result()
    assert (waits.calls, waits.in_a_row) == (3, 2)
