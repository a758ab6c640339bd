"""A SCIM request as the endpoints see it, and the shapes that they all answer in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from scim2_models import Context, Resource, ResponseParameters

from tenantry.access.credentials.scim_auth import Directory
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.features.scim.settings import BASE_PATH
from tenantry.web import json_body
from tenantry.web.http import HttpRequest, HttpResponse, json_response

LARGEST_BODY = 1024 * 1024

Json = dict[str, Any]
R = TypeVar("R", bound=Resource[Any])


@dataclass
class Call:
    directory: Directory
    http: HttpRequest
    id: str

    def __post_init__(self) -> None:
        """These shape only the answer, but a mistake in them must be found before anything is stored."""
        lists = {name: self.parameters.get(name.lower()) for name in ("attributes", "excludedAttributes")}
        self.wanted: ResponseParameters[Any] = ResponseParameters.model_validate(
            {name: value for name, value in lists.items() if value}
        )

    @property
    def base_url(self) -> str:
        return self.http.request.base_url + BASE_PATH

    @cached_property
    def body(self) -> Json:
        return json_body.read_object(self.http.body, self.http.headers.get("content-type", ""), LARGEST_BODY)

    @cached_property
    def parameters(self) -> Json:
        """By their names in lower case. A search that is posted has them in its body."""
        given = self.body if self.http.path.endswith("/.search") else self.http.query
        return {name.lower(): value for name, value in given.items()}

    def resource(self, model: type[R]) -> R:
        if str(model.__schema__).lower() not in str(self.body.get("schemas", model.__schema__)).lower():
            raise Refusal(Code.INVALID_BODY, f"The schemas attribute must include {model.__schema__}.")
        writable = {name: value for name, value in self.body.items() if name.lower() not in ("id", "meta", "schemas")}
        return model.model_validate(
            writable | {"schemas": [model.__schema__]}, scim_ctx=Context.RESOURCE_CREATION_REQUEST
        )

    def shown(self, model: type[R], resource_id: str, attributes: Json, times: tuple[Timestamp, Timestamp]) -> Json:
        name = model.__name__
        meta = {"resourceType": name, "created": times[0], "lastModified": times[1]}
        meta["location"] = f"{self.base_url}/{name}s/{resource_id}"
        return {"schemas": [str(model.__schema__)], "id": resource_id, **attributes, "meta": meta}

    def narrowed(self, model: type[R], shown: Json) -> Json:
        if not (self.wanted.attributes or self.wanted.excluded_attributes):
            return shown
        return model.model_validate(shown).model_dump(
            scim_ctx=Context.RESOURCE_QUERY_RESPONSE, response_parameters=self.wanted
        )

    def answer(self, model: type[R], shown: Json, status: int = 200) -> HttpResponse:
        return respond(self.narrowed(model, shown), status, {"location": shown["meta"]["location"]})


Endpoint = Callable[[Call], HttpResponse]


def respond(content: Json, status: int = 200, headers: Mapping[str, str] | None = None) -> HttpResponse:
    return json_response(status, content, {"content-type": "application/scim+json", **(headers or {})})
