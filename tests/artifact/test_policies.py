"""Every function's policies, conditions included, as `@cloud-copilot/iam-simulate` reads them."""

import json
from collections import defaultdict
from unittest.mock import patch

import pytest

from tenantry.base.settings import settings
from tenantry.records.catalog import KINDS
from tenantry.table import dynamo
from tenantry_cli import template
from tests.artifact.evaluator import RESOURCES, allowed, arn
from tests.dashboard.visitor import Visitor
from tests.support import iam, sample_events, stage
from tests.support.docs import ROOT
from tests.support.iam import Need
from tests.support.scene import ROWS, Scene
from tests.support.undo import undone
from tools.needs import needs_of

TABLE = "tenantry-table"
RESTORED = {"ExistingTableName": "restored", "ExistingTableStreamArn": arn("dynamodb", "restored") + "/stream/1"}
A_ROW = frozenset({"meter#any"})
GRANT_NOTHING = {"meter", "last_use", "usage"}

EXPORTED_POLICIES = [
    name
    for name, resource in RESOURCES.items()
    if resource["Type"] == "AWS::IAM::ManagedPolicy" and f'"{name}"' in json.dumps(template.document()["Outputs"])
]
VERIFIERS = ["VerifyFunction", "AuthorizerFunction", *EXPORTED_POLICIES]

NOBODY_MAY = {
    *(Need(f"dynamodb:{each}", TABLE) for each in ("Scan", "DeleteTable", "UpdateTable", "UpdateTimeToLive")),
    *(Need(f"dynamodb:{each}", TABLE) for each in ("PartiQLSelect", "PartiQLUpdate", "ExportTableToPointInTime")),
    *(Need(f"dynamodb:{each}", "another-stage", A_ROW) for each in ("BatchGetItem", "Query", "PutItem", "UpdateItem")),
    Need("dynamodb:GetRecords", arn("dynamodb", "another-stage") + "/stream/1"),
    Need("secretsmanager:GetSecretValue", "another-stage"),
    Need("secretsmanager:PutSecretValue", "tenantry-session-secret"),
    Need("events:PutEvents", "another-stage"),
    Need("sqs:SendMessage", "another-stage"),
}
ONLY_WITH_A_CLIENT = {
    "sesv2": Need("ses:SendEmail", "example.com"),
    "events": Need("events:PutEvents", "tenantry-event-bus"),
}


@pytest.fixture(scope="module")
def stack(api):
    with stage.own_table() as stack:
        yield stack


@pytest.fixture(scope="module")
def made(api, stack):
    """What each function asks of AWS for every route, every sample event, a dashboard sign-in and a sweep."""
    made = defaultdict(set)

    def note(function, calls):
        needs = (need for call in calls for need in iam.needs_of(call))
        table = settings().table_name
        made[function] |= {need._replace(resource=TABLE) if need.resource == table else need for need in needs}

    with patch.object(iam, "assert_allowed", note):
        scene = Scene(api)
        team = scene.team
        team.owner.delete(f"/v1/projects/{team.project()}").ok()
        stage.run_worker(stack)
        api.post("/v1/auth/password-reset", {"email": scene.subject.email}).ok(202)
        Visitor(api).signed_in(team.owner)
        for name in sample_events.NAMES:
            stage.invoke(sample_events.function_of(name), sample_events.load(name, team.first_key))
        for method, name in ROWS:
            for caller in list(scene.allowed(method, name).values())[:1]:
                with undone():
                    scene.send(caller, method, name)
    return made


def on_table(name, needs):
    return {need._replace(resource=name) if need.resource == TABLE else need for need in needs}


def rows_of_every_kind():
    """Pairs of a kind and a partition: all that the table holds, and one by its pattern for each kind."""
    rows = {(item["type"], item["pk"]) for item in dynamo.scan()}
    return rows | {(name, kind._key[0].format_map(defaultdict(lambda: "any"))) for name, kind in KINDS.items()}


@pytest.mark.parametrize("params", [{}, RESTORED], ids=["own table", "restored table"])
@pytest.mark.parametrize("function", stage.STACK.functions)
def test_a_function_may_make_its_own_calls_and_none_that_it_has_no_business_with(made, function, params):
    assert made[function], f"add a file to events/ that makes {function} call AWS"
    assert all(need.partitions for need in made[function] if need.action.startswith("dynamodb:"))
    clients = needs_of(ROOT / RESOURCES[function]["Properties"]["CodeUri"]).aws_services
    forbidden = NOBODY_MAY | {need for service, need in ONLY_WITH_A_CLIENT.items() if service not in clients}

    table = params.get("ExistingTableName", TABLE)
    own = on_table(table, made[function])
    assert allowed(function, own | on_table(table, forbidden), **params) == own


@pytest.mark.parametrize("holder", VERIFIERS)
def test_a_verifier_may_update_only_the_kinds_that_grant_nothing(made, holder):
    updates = [(kind, Need("dynamodb:UpdateItem", TABLE, frozenset({pk}))) for kind, pk in rows_of_every_kind()]
    forbidden = NOBODY_MAY | {
        *(Need(f"dynamodb:{each}", TABLE, A_ROW) for each in ("PutItem", "DeleteItem", "BatchWriteItem")),
        Need("secretsmanager:GetSecretValue", "tenantry-session-secret"),
    }
    own = made["AuthorizerFunction"]
    assert "dynamodb:UpdateItem" in {need.action for need in own}

    may = allowed(holder, {*own, *(need for _, need in updates), *forbidden})
    assert own <= may
    assert not may & forbidden
    assert {kind for kind, need in updates if need in may} == GRANT_NOTHING
