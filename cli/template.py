"""As much of CloudFormation as it takes to read `template.yaml`: parameters, rules and intrinsic functions."""

import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import yaml

from .terminal import Failure

_NO_VALUE = object()


class _Loader(yaml.SafeLoader):
    """Reads a short form such as `!Ref X` as its long form."""


def _long_form(loader: yaml.SafeLoader, tag: str, node: yaml.Node) -> dict[str, Any]:
    name = tag if tag == "Ref" else f"Fn::{tag}"
    if isinstance(node, yaml.SequenceNode):
        return {name: loader.construct_sequence(node, deep=True)}
    if isinstance(node, yaml.MappingNode):
        return {name: loader.construct_mapping(node, deep=True)}
    return {name: node.value}


yaml.add_multi_constructor("!", _long_form, Loader=_Loader)


@cache
def document() -> dict[str, Any]:
    return dict(yaml.load(files(__package__).joinpath("template.yaml").read_text("utf-8"), _Loader))


def parameter_values(given: Mapping[str, str]) -> dict[str, str]:
    """Every parameter's value, held to what a deployment would hold it to."""
    declared = document()["Parameters"]
    for name, value in given.items():
        if name not in declared:
            raise Failure(f"Unknown parameter {name}. The parameters are {', '.join(declared)}.")
        if expected := _unmet(declared[name], value):
            raise Failure(f"{name} must {expected}, not {value!r}.")
    values = {name: str(declaration["Default"]) for name, declaration in declared.items()} | dict(given)
    for rule in document().get("Rules", {}).values():
        if resolve(rule.get("RuleCondition", True), values):
            for assertion in rule["Assertions"]:
                if not resolve(assertion["Assert"], values):
                    raise Failure(assertion["AssertDescription"])
    return values


def resolve(node: Any, parameters: Mapping[str, str]) -> Any:
    """The node with its intrinsic functions evaluated. A resource stands for its local name."""

    def value(node: Any) -> Any:
        match node:
            case {"Ref": "AWS::NoValue"}:
                return _NO_VALUE
            case {"Ref": name}:
                return parameters.get(name, _local_name(name))
            case {"Fn::GetAtt": str(attribute)}:
                return _local_name(attribute.partition(".")[0])
            case {"Fn::Sub": str(text)}:
                return re.sub(r"\${([\w:]+)[\w.]*}", lambda part: str(value({"Ref": part[1]})), text)
            case {"Fn::If": [name, then, otherwise]}:
                return value(then if value(document()["Conditions"][name]) else otherwise)
            case {"Fn::Equals": [left, right]}:
                return str(value(left)) == str(value(right))
            case {"Fn::Or": conditions}:
                return any(map(value, conditions))
            case {"Fn::Not": [condition]}:
                return not value(condition)
            case dict() if any(name.startswith("Fn::") for name in node):
                raise NotImplementedError(f"The local stack cannot evaluate {node}")
            case dict():
                return {name: found for name, each in node.items() if (found := value(each)) is not _NO_VALUE}
            case list():
                return [found for each in node if (found := value(each)) is not _NO_VALUE]
        return node

    return value(node)


def _unmet(declaration: Mapping[str, Any], value: str) -> str | None:
    allowed = [str(each) for each in declaration.get("AllowedValues", [])]
    if allowed and value not in allowed:
        return f"be one of {', '.join(allowed)}"
    if "AllowedPattern" in declaration and not re.fullmatch(declaration["AllowedPattern"], value):
        return f"match {declaration['AllowedPattern']}"
    if declaration["Type"] == "Number":
        if not re.fullmatch(r"-?[0-9]{1,18}", value):
            return "be a whole number"
        if int(value) < declaration.get("MinValue", int(value)):
            return f"be at least {declaration['MinValue']}"
        if int(value) > declaration.get("MaxValue", int(value)):
            return f"be at most {declaration['MaxValue']}"
    return None


def _local_name(logical_id: str) -> str:
    """`SessionSecret` is `tenantry-session-secret`."""
    return "-".join(["tenantry", *re.findall("[A-Z][a-z0-9]*", logical_id.removeprefix("AWS::"))]).lower()
