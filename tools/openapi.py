"""Writes the OpenAPI document from the routes' own annotations. `make openapi` runs it."""

import inspect
import json
import re
from collections import defaultdict
from http import HTTPStatus
from importlib import import_module
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode

from tenantry.access.sign_in_policy import BARS
from tenantry.base.errors import Code
from tenantry.web.routing import RequestPart, Route, WithHeaders
from tenantry.web.wire import Body, OptionalBody
from tools import openapi_text as text
from tools.openapi_examples import example_of
from tools.openapi_fields import described

Json = dict[str, Any]

DOCUMENT = Path(__file__).parent.parent / "functions/dashboard/openapi.json"
_HANDLERS = dict.fromkeys(("verify", "accounts", "sso"), "api")
_HANDLERS |= dict.fromkeys(("projects", "keys", "members", "operator"), "handler") | {"dashboard": "api"}


def api_routes() -> list[Route]:
    apis = (getattr(import_module(f"tenantry_functions.{name}.app"), api) for name, api in _HANDLERS.items())
    return [route for api in apis for route in api.routes]


def render() -> str:
    routes = api_routes()
    references, schemas = _schemas_of(routes)
    paths: dict[str, Json] = defaultdict(dict)
    for route in routes:
        paths[route.path][route.method.lower()] = _operation(route, references, schemas)
    document = {
        "openapi": "3.1.0",
        "info": text.INFO,
        "servers": [{"url": "/"}],
        "tags": [{"name": name, "description": description} for name, description in text.TAGS.items()],
        "paths": paths,
        "components": {**text.COMPONENTS, "schemas": _described(schemas | _error_schemas(paths))},
    }
    # pydantic calls List[Org] "List_Org_", which a generated client would keep.
    return re.sub(r"List_(\w+)_", r"\1List", json.dumps(document, indent=1, ensure_ascii=False)) + "\n"


def _described(schemas: Json) -> Json:
    return {name: _with_described_fields(name, schema) for name, schema in sorted(schemas.items())}


def _with_described_fields(name: str, schema: Json) -> Json:
    fields = {field: described(name, field, each) for field, each in schema.get("properties", {}).items()}
    for field in fields.values():
        if "properties" in field.get("items", ()):  # a list's rows, written in place
            field["items"] = _with_described_fields(field["items"]["title"], field["items"])
    return schema | {"properties": fields}


def _error_schemas(paths: Json) -> Json:
    answers = (
        each for path in paths.values() for operation in path.values() for each in operation["responses"].values()
    )
    codes = {code for answer in answers for code in answer.get("x-error-codes", ())}
    return text.error_schemas(sorted(codes | {Code.NOT_FOUND.value, Code.METHOD_NOT_ALLOWED.value}))


class _Plain(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def default_schema(self, schema: Any) -> Json:
        """A default of None only means that the field may be left out."""
        with_default = super().default_schema(schema)
        return {name: value for name, value in with_default.items() if (name, value) != ("default", None)}


def _schemas_of(routes: list[Route]) -> tuple[dict[object, Json], Json]:
    types = {each for route in routes for each in (_answer_of(route), _wire_of(route, body=True)[1]) if each}
    inputs: list[tuple[Any, JsonSchemaMode, TypeAdapter[Any]]] = [
        (each, "validation", TypeAdapter(each)) for each in sorted(types, key=str)
    ]
    references, definitions = TypeAdapter.json_schemas(
        inputs, ref_template="#/components/schemas/{model}", schema_generator=_Plain
    )
    schemas = {name: schema | {"title": name} for name, schema in definitions["$defs"].items()}
    return {each: reference for (each, _), reference in references.items()}, schemas


def _answer_of(route: Route) -> Any:
    answer = route.function.__annotations__["return"]
    origin: object = get_origin(answer)
    return get_args(answer)[0] if origin is WithHeaders else answer


def _wire_of(route: Route, *, body: bool) -> tuple[type | None, Any]:
    """The class and the model of the route's body, or of its query."""
    wires = (each for each in route.parameters.values() if issubclass(each[0], RequestPart))
    return next(((kind, arguments[0]) for kind, arguments in wires if issubclass(kind, Body) == body), (None, None))


def _callers_of(route: Route) -> str:
    return route.options.get("callers") or ("people and keys" if route.surface.accepts_keys else "people")


def _is_for_operator(route: Route) -> bool:
    """Verify takes a customer's key, but it is the team's backend that calls it."""
    return _callers_of(route) == "root keys" or bool(route.options.get("forwarded")) or route.path == "/health"


def _operation(route: Route, references: dict[object, Json], schemas: Json) -> Json:
    summary, _, description = (inspect.getdoc(route.function) or "").partition("\n\n")
    answer, (body_kind, body) = _answer_of(route), _wire_of(route, body=True)

    def content(model: object, *, whole: bool) -> Json:
        example = example_of(references[model], schemas, whole=whole)
        return {"application/json": {"schema": references[model], "example": example}}

    status = HTTPStatus(route.options.get("status", 200))
    success: Json = {
        "description": text.success(status, references.get(answer)),
        **({"content": content(answer, whole=True)} if answer else {}),
    }
    if route.path == "/v1/verify":
        success["headers"] = text.VERIFY_HEADERS
    operation = {
        "operationId": route.function.__name__,
        "tags": [text.tag_of(route.surface.name, route.path)],
        "summary": summary.removesuffix("."),
        "description": re.sub(r"(?<!\n)\n(?!\n)", " ", description),
        "security": text.security(_callers_of(route), route.surface.name)
        + ([{"key_header": []}] if route.options.get("forwarded") else []),
        "x-audience": "operator" if _is_for_operator(route) else None,
        "parameters": _parameters_of(route),
        "requestBody": body and {"required": body_kind is not OptionalBody, "content": content(body, whole=False)},
        "responses": {str(status.value): success, **_errors_of(route)},
    }
    return {name: value for name, value in operation.items() if value or name == "security"}


def _parameters_of(route: Route) -> list[Json]:
    parameters: list[Json] = [
        _parameter(route, name, "path", {"type": "string"}) | {"required": True}
        for name in re.findall(r"{(\w+)}", route.path)
    ]
    if query := _wire_of(route, body=False)[1]:
        model = TypeAdapter(query).json_schema(schema_generator=_Plain)
        for name, schema in model["properties"].items():
            required = {"required": True} if name in model.get("required", ()) else {}
            parameters.append(_parameter(route, name, "query", schema) | required)
    uses_current_org = Code.NO_ACTIVE_ORG in route.options.get("refuses", ())
    uses_current_project = route.surface.name == "v1" and _callers_of(route) not in ("anyone", "root keys")
    headers = {
        "CurrentProject": uses_current_project,
        "Project": uses_current_project,
        "Org": (uses_current_org or route.path == "/v1/whoami") and route.surface.name != "tokens",
        "IdempotencyKey": route.options.get("idempotent"),
    }
    return parameters + [{"$ref": f"#/components/parameters/{name}"} for name, applies in headers.items() if applies]


def _parameter(route: Route, name: str, where: str, schema: Json) -> Json:
    schema = described(route.function.__name__, name, schema)
    return {"name": name, "in": where, "description": schema.pop("description"), "schema": schema}


def _errors_of(route: Route) -> Json:
    codes = [*route.options.get("refuses", ()), Code.INTERNAL_ERROR]
    if route.parameters:
        codes += [Code.RATE_LIMITED, Code.UNAVAILABLE]
    if _callers_of(route) != "anyone":
        codes += [Code.UNAUTHORIZED, Code.FORBIDDEN, Code.ORG_SUSPENDED, Code.USER_SUSPENDED]
        codes += [Code.SECOND_FACTOR_REQUIRED, *BARS] if _callers_of(route) != "keys" else []
        creates = route.options.get("idempotent") or route.path.endswith("/accept")
        codes += [Code.EMAIL_UNPROVEN] if creates and "people" in _callers_of(route) else []
        codes += [Code.IP_NOT_ALLOWED] if route.surface.accepts_keys else []
        codes += [Code.PROJECT_NOT_FOUND] if route.surface.name != "platform" or "{" in route.path else []
        codes += [Code.ORG_NOT_FOUND] if route.surface.name == "tokens" else []
    body = _wire_of(route, body=True)[1]
    if body:
        codes += [Code.INVALID_BODY, Code.BODY_TOO_LARGE]
    if route.options.get("idempotent"):
        codes += [Code.IDEMPOTENCY_CONFLICT]
    wordings = {route.surface.wording_of(code) for code in codes}
    if body or _callers_of(route) != "anyone":
        fields = [None, *(body.model_fields if body else ())]
        wordings |= {route.surface.wording_of(Code.VALIDATION_ERROR, field) for field in fields}
    statuses = sorted({wording.status for wording in wordings})
    return {
        str(each): text.error(each, sorted(code for status, code in wordings if status == each)) for each in statuses
    }


if __name__ == "__main__":
    DOCUMENT.write_text(render(), encoding="utf-8")
