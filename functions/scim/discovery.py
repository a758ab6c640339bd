"""What this service supports (RFC 7644, 4). The schemas are made from the models, so they cannot differ."""

from collections.abc import Callable
from functools import partial

from scim2_models import ResourceType

from tenantry.base.errors import Code, Refusal
from tenantry.web.http import HttpResponse

from .lists import LARGEST_PAGE, list_of
from .models import Group, User
from .wire import Call, Endpoint, Json, respond


def configuration(call: Call) -> HttpResponse:
    scheme = {
        "type": "oauthbearertoken",
        "name": "Bearer token",
        "description": "Your organization's SCIM token",
        "primary": True,
    }
    return respond(
        {
            "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ServiceProviderConfig"],
            "patch": {"supported": True},
            "filter": {"supported": True, "maxResults": LARGEST_PAGE},
            "bulk": {"supported": False, "maxOperations": 0, "maxPayloadSize": 0},
            **{name: {"supported": False} for name in ("changePassword", "sort", "etag")},
            "authenticationSchemes": [scheme],
            "meta": {"resourceType": "ServiceProviderConfig", "location": f"{call.base_url}/ServiceProviderConfig"},
        }
    )


def _schemas(call: Call) -> list[Json]:
    return [_located(call, "Schema", model.to_schema().model_dump()) for model in (User, Group)]


def _resource_types(call: Call) -> list[Json]:
    return [_located(call, "ResourceType", ResourceType.from_resource(model).model_dump()) for model in (User, Group)]


def _located(call: Call, kind: str, document: Json) -> Json:
    return document | {"meta": {"resourceType": kind, "location": f"{call.base_url}/{kind}s/{document['id']}"}}


def _all(documents: Callable[[Call], list[Json]], call: Call) -> HttpResponse:
    found = documents(call)
    return list_of(found, len(found))


def _one(documents: Callable[[Call], list[Json]], call: Call) -> HttpResponse:
    for document in documents(call):
        if document["id"] == call.id:
            return respond(document)
    raise Refusal(Code.NOT_FOUND, "Schema or resource type not found.")


ENDPOINTS: list[tuple[str, str, Endpoint]] = [
    ("GET", "/ServiceProviderConfig", configuration),
    ("GET", "/Schemas", partial(_all, _schemas)),
    ("GET", "/Schemas/{id}", partial(_one, _schemas)),
    ("GET", "/ResourceTypes", partial(_all, _resource_types)),
    ("GET", "/ResourceTypes/{id}", partial(_one, _resource_types)),
]
