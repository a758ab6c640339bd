"""Every invocation in the suite is held to its policy. These tests show that check failing, and the policies tight."""

from collections import defaultdict

import pytest

from tenantry.records.keys import key_at
from tenantry.table import dynamo
from tests.support import iam, stage
from tests.support.scene import ROWS, Scene
from tests.support.undo import undone
from tests.support.wiretap import wiretap


def test_verify_cannot_give_a_key_another_role(own_stack, team):
    change = {
        "UpdateExpression": "SET #role = :role",
        "ExpressionAttributeNames": {"#role": "role"},
        "ExpressionAttributeValues": {":role": {"S": "owner"}},
    }
    with wiretap.invocation() as calls:
        dynamo.update(key_at(team.first_key.id).address, change)
    iam.assert_allowed("KeysFunction", calls)
    with pytest.raises(AssertionError, match="VerifyFunction may not"):
        iam.assert_allowed("VerifyFunction", calls)


def test_no_function_is_allowed_an_action_that_it_never_uses(own_stack, api, clock, monkeypatch):
    scene, used = Scene(api), defaultdict(set)

    def note(function, calls):
        used[function] |= {need.action for call in calls for need in iam.needs_of(call)}

    monkeypatch.setattr(iam, "assert_allowed", note)
    for method, name in ROWS:
        clock.forward(minutes=6)  # past what an instance remembers of secrets and leases
        for caller in list(scene.allowed(method, name).values())[:1]:
            with undone():
                scene.send(caller, method, name)
    api.post("/v1/auth/password-reset", {"email": scene.subject.email}).ok(202)

    for function in ("AccountsFunction", "ProjectsFunction", "MembersFunction", "KeysFunction", "VerifyFunction"):
        allowed = {action for each in iam.statements_of(function) for action in iam.listed(each["Action"])}
        assert used[function] == allowed, function


def test_no_policy_has_a_wildcard_action_or_may_scan():
    statements = (each for function in stage.STACK.functions for each in iam.statements_of(function))
    actions = {action for each in statements for action in iam.listed(each["Action"])}
    assert not [action for action in actions if "*" in action or action == "dynamodb:Scan"]
