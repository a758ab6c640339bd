"""JSON schemas as the rows of a page: a name, a type, a description and the rules."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from .document import Json, resolved


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    required: bool
    description: str
    children: list["Field"]


def fields_of(schema: Json, document: Json) -> list[Field]:
    """Of an object, or of the objects in a list or a map."""
    schema = resolved(_not_null(schema), document)
    if isinstance(inner := schema.get("items") or schema.get("additionalProperties"), dict):
        return fields_of(inner, document)
    required = schema.get("required", ())
    rows = [field_of(name, each, name in required, document) for name, each in schema.get("properties", {}).items()]
    return sorted(rows, key=lambda row: not row.required)


def field_of(name: str, schema: Json, required: bool, document: Json) -> Field:
    value = resolved(_not_null(schema), document)
    sentences = dict.fromkeys([schema.get("description"), value.get("description"), *_rules(value)])
    description = " ".join(filter(None, sentences))
    return Field(name, _type_of(schema, document), required, description, fields_of(schema, document))


def description_of(schema: Json, document: Json) -> str:
    return str(resolved(schema, document).get("description", ""))


def _not_null(schema: Json) -> Json:
    choice: Json = schema.get("anyOf", [schema])[0]
    return choice


def _type_of(schema: Json, document: Json) -> str:
    schema = resolved(schema, document)
    if "anyOf" in schema:
        return " or ".join(dict.fromkeys(_type_of(each, document) for each in schema["anyOf"]))
    if schema.get("items"):
        return f"array of {_type_of(schema['items'], document)}s"
    return "timestamp" if schema.get("format") == "date-time" else str(schema.get("type", "any"))


def _rules(schema: Json) -> Iterator[str]:
    if choices := schema.get("enum") or schema.get("items", {}).get("enum"):
        yield f"Values: {', '.join(f'`{each}`' for each in choices)}."
    if "const" in schema and schema["type"] == "string":
        yield f"Value: `{json.dumps(schema['const'])}`."
    for bound, words in (
        ("minimum", "Minimum {:,}."),
        ("maximum", "Maximum {:,}."),
        ("maxLength", "Up to {:,} characters."),
        ("maxItems", "Up to {:,} items."),
    ):
        if bound in schema:
            yield words.format(schema[bound])
    if schema.get("minLength", 0) > 1:
        yield f"At least {schema['minLength']:,} characters."
