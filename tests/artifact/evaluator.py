"""Puts the template's policies, with real ARNs, before an IAM evaluator that we did not write. It needs no network."""

import json
import re
import subprocess
from pathlib import Path

from tenantry_cli import template
from tests.support.iam import listed

REGION, ACCOUNT = "eu-west-1", "111122223333"
RESOURCES = template.document()["Resources"]

_ARN_ENDINGS = {
    "dynamodb": "table/{}",
    "events": "event-bus/{}",
    "logs": "log-group:{}:*",
    "secretsmanager": "secret:{}-AbCdEf",
    "ses": "identity/{}",
}


def arn(service, name):
    """From the name that the local stack has for a thing, or its URL."""
    if name.startswith("arn:"):
        return name.replace(":region:account:", f":{REGION}:{ACCOUNT}:")
    return f"arn:aws:{service}:{REGION}:{ACCOUNT}:{_ARN_ENDINGS.get(service, '{}').format(name.rpartition('/')[2])}"


def allowed(holder, needs, **params):
    """Those of `needs` that this function or managed policy may do, in a stack with these parameters."""
    parameters = template.parameter_values(params)
    parameters |= {"AWS::Partition": "aws", "AWS::Region": REGION, "AWS::AccountId": ACCOUNT}
    parameters["AWS::StackName"] = "tenantry-dev"
    documents = template.resolve(_with_arns(_documents_of(RESOURCES[holder])), parameters)
    policies = [{"name": f"{holder}{place}", "policy": each} for place, each in enumerate(documents)]
    needs = list(needs)
    others = {"serviceControlPolicies": [], "resourceControlPolicies": []}
    simulations = [{"identityPolicies": policies, "request": _request(need), **others} for need in needs]
    command = ["node", Path(__file__).with_name("simulate.js")]
    results = json.loads(subprocess.check_output(command, input=json.dumps(simulations), text=True))
    return {need for need, result in zip(needs, results, strict=True) if result == "Allowed"}


def _documents_of(resource):
    properties = resource["Properties"]
    if "PolicyDocument" in properties:
        return [properties["PolicyDocument"]]
    if "Role" in properties:
        return _documents_of(RESOURCES[properties["Role"]["Fn::GetAtt"].partition(".")[0]])
    attached = [*listed(properties.get("Policies", [])), *properties.get("ManagedPolicyArns", [])]
    holders = (RESOURCES[each["Ref"]]["Properties"] if "Ref" in each else each for each in attached)
    return [{"Version": "2012-10-17", **each.get("PolicyDocument", each)} for each in holders]


def _with_arns(node):
    match node:
        case {"Fn::GetAtt": attribute}:
            return _arn_of(*attribute.split("."))
        case {"Ref": name} if RESOURCES.get(name, {}).get("Type") in ("AWS::SecretsManager::Secret", "AWS::SNS::Topic"):
            return _arn_of(name, "Arn")
        case {"Fn::Sub": text}:
            return {"Fn::Sub": re.sub(r"\${(\w+)\.(\w+)}", lambda part: _arn_of(*part.groups()), text)}
        case dict():
            return {name: _with_arns(each) for name, each in node.items()}
        case list():
            return [_with_arns(each) for each in node]
    return node


def _arn_of(logical_id, attribute):
    service = RESOURCES[logical_id]["Type"].split("::")[1].lower()
    ending = {"Arn": "", "StreamArn": "/stream/2030-01-31T12:00:00.000"}[attribute]
    return arn(service, template.resolve({"Ref": logical_id}, {})) + ending


def _request(need):
    return {
        "principal": f"arn:aws:sts::{ACCOUNT}:assumed-role/role/function",
        "action": need.action,
        "resource": {"resource": arn(need.action.partition(":")[0], need.resource), "accountId": ACCOUNT},
        "contextVariables": {"dynamodb:LeadingKeys": sorted(need.partitions)} if need.partitions else {},
    }
