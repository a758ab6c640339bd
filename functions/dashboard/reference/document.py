"""The OpenAPI document, whole for the operator and trimmed for customers.

An operation that is marked `x-audience: operator` is not for customers. Nor is a paragraph that starts "Operators:".
"""

import json
import re
from functools import cache
from typing import Any

from .. import assets

Json = dict[str, Any]

_OPERATORS_NOTE = re.compile(r"\n\nOperators: .*")
_ALIAS_HEADER = {"$ref": "#/components/parameters/Project"}  # kept for existing clients


@cache
def whole() -> Json:
    document: Json = json.loads(assets.text_of("/openapi.json"))
    return document


@cache
def for_customers() -> Json:
    document = json.loads(assets.text_of("/openapi.json"), object_hook=_without_operators_notes)
    paths = {
        path: kept
        for path, operations in document["paths"].items()
        if (kept := {method: _trimmed(each) for method, each in operations.items() if "x-audience" not in each})
    }
    operations = [each for kept in paths.values() for each in kept.values()]
    tags = {tag for each in operations for tag in each["tags"]}
    used = {f"#/components/securitySchemes/{name}" for each in operations for way in each["security"] for name in way}
    used |= _referenced_by(paths, document)
    components = {
        kind: {name: each for name, each in named.items() if f"#/components/{kind}/{name}" in used}
        for kind, named in document["components"].items()
    }
    return {
        **document,
        "info": {name: document["info"][name] for name in ("title", "version", "description")},
        "tags": [each for each in document["tags"] if each["name"] in tags],
        "paths": paths,
        "components": components,
    }


def resolved(node: Json, document: Json) -> Json:
    if "$ref" not in node:
        return node
    kind, name = node["$ref"].split("/")[-2:]
    target: Json = document["components"][kind][name]
    return target


def _without_operators_notes(node: Json) -> Json:
    text = node.get("description")
    return node | {"description": _OPERATORS_NOTE.sub("", text)} if isinstance(text, str) else node


def _trimmed(operation: Json) -> Json:
    return operation | {
        "security": [way for way in operation["security"] if "root" not in way],
        "parameters": [each for each in operation.get("parameters", ()) if each != _ALIAS_HEADER],
    }


def _referenced_by(node: Json, document: Json) -> set[str]:
    direct = set(re.findall(r'"\$ref": "(.*?)"', json.dumps(node)))
    return direct.union(*(_referenced_by(resolved({"$ref": each}, document), document) for each in direct))
