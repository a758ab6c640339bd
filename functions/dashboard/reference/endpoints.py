"""An OpenAPI operation, as a page shows it."""

import json
import re
import shlex
from dataclasses import dataclass

from .document import Json, resolved
from .fields import Field, description_of, field_of, fields_of

# Each credential's name, and its shell variable in an example. An example uses the first that the endpoint accepts.
_CREDENTIALS = {
    "key": ("API key", "API_KEY"),
    "person": ("Session token", "SESSION_TOKEN"),
    "root": ("Root key", "ROOT_KEY"),
}


@dataclass(frozen=True)
class Message:
    """The body of a request or a response."""

    description: str
    fields: list[Field]
    example: str


@dataclass(frozen=True)
class Endpoint:
    method: str
    path: str
    operation: Json
    document: Json

    @property
    def id(self) -> str:
        return str(self.operation["operationId"])

    @property
    def credentials(self) -> list[tuple[str, str]]:
        return [each for scheme, each in _CREDENTIALS.items() if {scheme: []} in self.operation["security"]]

    def parameters(self, where: str) -> list[Field]:
        listed = (resolved(each, self.document) for each in self.operation.get("parameters", ()))
        return [
            field_of(
                each["name"], each["schema"] | {"description": each["description"]}, "required" in each, self.document
            )
            for each in listed
            if each["in"] == where
        ]

    @property
    def request(self) -> Message | None:
        return self._message(self.operation.get("requestBody", {}))

    @property
    def status(self) -> str:
        return str(min(self.operation["responses"]))

    @property
    def response(self) -> Message | None:
        return self._message(self.operation["responses"][self.status])

    @property
    def errors(self) -> dict[str, str]:
        return {status: each["description"] for status, each in self.operation["responses"].items() if status >= "400"}

    def curl(self, base_url: str) -> str:
        path = re.sub(r"{(\w+)}", lambda variable: f"${variable[1].upper()}", self.path)
        query = "&".join(f"{each.name}=${each.name.upper()}" for each in self.parameters("query") if each.required)
        method = "" if self.method == "GET" else f"-X {self.method} "
        lines = [f'curl {method}"{base_url}{path}{query and "?"}{query}"']
        lines += [f'-H "Authorization: Bearer ${variable}"' for _, variable in self.credentials[:1]]
        if any(each.name == "Idempotency-Key" for each in self.parameters("header")):
            lines.append('-H "Idempotency-Key: $(uuidgen)"')
        if request := self.request:
            lines += ['-H "Content-Type: application/json"', "-d " + shlex.quote(request.example).replace("\n", "\n  ")]
        return " \\\n  ".join(lines)

    def _message(self, message: Json) -> Message | None:
        if "content" not in message:
            return None
        content = message["content"]["application/json"]
        example = json.dumps(content["example"], indent=2, ensure_ascii=False)
        return Message(
            description_of(content["schema"], self.document), fields_of(content["schema"], self.document), example
        )


def endpoints_in(document: Json) -> list[Endpoint]:
    paths = document["paths"].items()
    return [
        Endpoint(method.upper(), path, each, document) for path, methods in paths for method, each in methods.items()
    ]
