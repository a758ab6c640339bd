"""The authorizer, called as the gateway would call it under the guide's own SAM template."""

import json

import pytest
from samtranslator.translator.transform import transform
from samtranslator.yaml_helper import yaml_parse

from tenantry.base.errors import Unavailable
from tenantry_cli import template
from tests.support import stage
from tests.support.docs import code_block
from tests.support.wiretap import wiretap


def authorize(key, **headers):
    _, event = stage.event_for("GET", "/jobs?role=owner", {"authorization": f"Bearer {key.credential}", **headers})
    return stage.invoke("AuthorizerFunction", event | {"type": "REQUEST", "identitySource": ["Bearer …"]})


@pytest.fixture
def recipe(api):
    return transform(yaml_parse(code_block("guides/protect-your-api.md", "yaml")), {}, None)["Resources"]


def test_the_recipe_guards_its_route_with_the_exported_function_and_no_cache(recipe):
    document = recipe["Api"]["Properties"]["Body"]
    settings = document["components"]["securitySchemes"]["Tenantry"]["x-amazon-apigateway-authorizer"]
    assert document["paths"]["/jobs"]["get"]["security"] == [{"Tenantry": []}]
    assert (settings["authorizerPayloadFormatVersion"], settings["enableSimpleResponses"]) == ("2.0", True)
    assert settings["authorizerResultTtlInSeconds"] == 0
    assert not settings.get("identitySource")  # the gateway refuses a request that lacks any one of them

    export = template.document()["Outputs"]["AuthorizerArn"]["Export"]["Name"]
    imported = {"Fn::ImportValue": template.resolve(export, {"AWS::StackName": "tenantry-prod"})}
    permitted = [each["Properties"]["FunctionName"] for each in recipe.values() if each["Type"].endswith("Permission")]
    assert imported in permitted
    assert json.dumps(imported) in json.dumps(settings["authorizerUri"])


def test_the_recipes_handler_learns_the_project_until_the_key_is_revoked(team, recipe):
    key, code = team.key(team.default), {}
    exec(recipe["Jobs"]["Properties"]["Code"]["ZipFile"], code)
    answer = authorize(key)
    assert answer["isAuthorized"]
    event = {"requestContext": {"authorizer": {"lambda": answer["context"]}}}
    assert code["handler"](event, None) == {"project": team.default, "role": "member"}

    team.owner.delete(f"/v1/api-keys/{key.id}").ok()
    assert authorize(key) == {"isAuthorized": False, "context": {"error": "unauthorized"}}


def test_the_context_is_verifys_answer_as_text(team):
    key = team.key(team.default, cell_scopes=["eu"], env_name="staging")
    context = authorize(key)["context"]
    as_json = ("cell_scopes", "retry_policy", "permissions", "features", "cost")
    context |= {name: json.loads(context[name]) for name in as_json}
    assert context == {name: value for name, value in key.verify().ok().items() if value is not None}


def test_it_follows_the_project_header_and_the_limits(team):
    named = {"x-codespar-project": team.project(monthly_quota=1)}
    assert authorize(team.first_key, **named)["context"]["project_id"] == named["x-codespar-project"]
    assert authorize(team.first_key, **named) == {"isAuthorized": False, "context": {"error": "quota_exceeded"}}
    assert not authorize(team.owner)["isAuthorized"]


def test_an_outage_is_an_error_and_not_a_denial(team):
    with wiretap.intercept(lambda call: call.fail("AccessDeniedException")), pytest.raises(Unavailable):
        authorize(team.first_key)


def test_no_key_of_a_suspended_org_is_authorized_until_it_is_lifted(root, team):
    keys = [team.first_key, team.key(team.default)]
    for suspended in (False, True, False):
        root.set(team, suspended=suspended)
        assert [authorize(key)["isAuthorized"] for key in keys] == [not suspended] * 2
