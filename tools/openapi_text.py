"""The parts of the OpenAPI document that no route can tell."""

from http import HTTPStatus
from typing import Any

Json = dict[str, Any]

INFO = {
    "title": "Tenantry",
    "version": "1",
    "description": (
        "Manage organizations, projects, members, invites and API keys. Use the v1 API unless you already have a "
        "client for one of the three compatibility APIs (admin, platform and tokens). All four share the same data.\n\n"
        "Send an API key, or the `token` that signing in returns, as `Authorization: Bearer …`."
    ),
    "license": {"name": "MIT", "identifier": "MIT"},
}

TAGS = {
    "verify": "Check your callers' credentials. Your backend calls this on every request.",
    "accounts": "Sign up, sign in and manage your account.",
    "orgs": "Organizations, with their usage and single sign-on settings.",
    "projects": "Projects, with their usage and audit logs.",
    "keys": "Organization keys and project keys.",
    "members": "Members and their roles in organizations and projects.",
    "invites": "Invites to an organization or a project.",
    "operator": "Manage every organization and user in the stage. Requires a root key.",
    "admin": "A compatibility API for projects, with UUIDs and camelCase fields. For signed-in users only.",
    "platform": "A compatibility API for a project, its primary key and its members. For signed-in users only.",
    "tokens": "A compatibility API for project keys, with camelCase fields.",
    "health": "For uptime monitors.",
}
_TAG_OF_WORD = {"auth": "accounts", "whoami": "accounts", "me": "accounts", "api-keys": "keys", "transfer": "members"}

_SCHEMES = {"anyone": None, "people": "person", "keys": "key", "root keys": "root"}


def security(callers: str, surface: str) -> list[Json]:
    kinds = callers.split(" and ") + (["root keys"] if (callers, surface) == ("people and keys", "v1") else [])
    return [{scheme: []} for kind in kinds if (scheme := _SCHEMES[kind])]


def _header(name: str, description: str) -> Json:
    return {"name": name, "in": "header", "description": description, "schema": {"type": "string"}}


COMPONENTS = {
    "securitySchemes": {
        "key": {"type": "http", "scheme": "bearer", "description": "An API key."},
        "key_header": {
            "type": "apiKey",
            "in": "header",
            "name": "x-api-key",
            "description": "An API key. Only the verify endpoints accept this header, or `Authorization: Api-Key …`.",
        },
        "root": {
            "type": "http",
            "scheme": "bearer",
            "description": "A root key, from `tenantry admin create-root-key`.",
        },
        "person": {
            "type": "http",
            "scheme": "bearer",
            "description": (
                "A session token, which signing in returns.\n\n"
                "Operators: a JWT from the stage's OIDC provider, or a GitHub OAuth token, works too."
            ),
        },
    },
    "parameters": {
        "CurrentProject": _header("x-tenantry-project", "The ID of the project to use. Ignored for project keys."),
        "Project": _header(
            "x-codespar-project", "An alias of `x-tenantry-project`. Sending both with different values returns 400."
        ),
        "Org": _header(
            "x-tenantry-org", "The ID or slug of the organization to use. Defaults to the first one that you joined."
        ),
        "IdempotencyKey": _header(
            "Idempotency-Key",
            "Makes retries safe. For 24 hours, repeating a request with this key returns the first response.",
        ),
    },
}

VERIFY_HEADERS = {
    f"x-tenantry-{name}": {
        "description": "The same value as in the body.",
        "required": True,
        "schema": {"type": "string"},
    }
    for name in ("org-id", "project-id", "key-id", "role", "environment")
}

_PHRASES = {  # Python's own differ between its versions
    400: "Invalid request",
    401: "Not authenticated",
    402: "Plan limit reached",
    403: "Not allowed",
    404: "Not found",
    409: "Conflict",
    410: "Expired",
    413: "Request too large",
    422: "Invalid request",
    429: "Too many requests",
    500: "Server error",
    503: "Temporarily unavailable",
}
_ERROR: dict[str, Json] = {
    "error": {"type": "string", "description": "A stable error code. Use this in your error handling."},
    "code": {"type": "string", "description": "The same as `error`, except in a 402 response."},
    "message": {"type": "string", "description": "A human-readable explanation. Its wording can change."},
    "status": {"type": "integer"},
    "request_id": {"type": "string", "description": "The request's ID. Include it when you contact support."},
}
_LIMIT: dict[str, Json] = {
    "resource": {"type": "string"},
    "current": {"type": "integer"},
    "limit": {"type": "integer"},
    "tier": {"type": "string"},
    "upgradeTier": {"type": ["string", "null"]},
    "checkoutUrl": {"type": "string"},
}


def error_schemas(codes: list[str]) -> Json:
    """A later release may add codes, so a client should not fail on one that it does not know."""
    coded = _ERROR | {"error": _ERROR["error"] | {"enum": codes}}
    return {
        name: {"title": name, "type": "object", "properties": fields, "required": list(fields)}
        for name, fields in (("Error", coded), ("LimitError", coded | _LIMIT))
    }


def success(status: HTTPStatus, schema: Json | None) -> str:
    if schema is None:
        return "Success. The response has no body."
    name = schema.get("items", schema)["$ref"].rpartition("/")[2]
    return f"{status.phrase}: {'a list of ' if 'items' in schema else ''}`{name}`."


def tag_of(surface: str, path: str) -> str:
    """On v1, the last word of the path that is, or stands for, a tag."""
    if surface != "v1":
        return surface
    if path.startswith("/v1/operator/"):
        return "operator"
    words = path.removesuffix("/{domain}/verify").split("/")
    return next(tag for word in reversed(words) if (tag := _TAG_OF_WORD.get(word, word)) in TAGS)


def error(status: int, codes: list[str]) -> Json:
    schema = {"$ref": f"#/components/schemas/{'LimitError' if status == 402 else 'Error'}"}
    response = {
        "description": f"{_PHRASES[status]}: {', '.join(f'`{code}`' for code in codes)}.",
        "x-error-codes": codes,
        "content": {"application/json": {"schema": schema}},
    }
    retry_after = {"Retry-After": {"description": "Seconds to wait before retrying.", "schema": {"type": "integer"}}}
    return response | {"headers": retry_after} if status in (429, 503) else response
