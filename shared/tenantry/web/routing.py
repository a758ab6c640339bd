"""Routes are plain functions, and their annotations say what they are given.

A parameter of type `str` is a variable of the path. A `RequestContext` (or a `Gate`, which is one) is this attempt at
the request. A `RequestPart` (`Body[Model]`, `Query[Model]`) is parsed only when the route asks, after it has let the
caller in. The same annotations make the OpenAPI document.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic, Literal, TypedDict, TypeVar, Unpack, cast, get_args, get_origin

from tenantry.access.requests import RequestContext, decide
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import slugs
from tenantry.table.transaction import Transaction
from tenantry.web import envelope
from tenantry.web.http import Event, HttpRequest, HttpResponse, json_response
from tenantry.web.paths import PathTable
from tenantry.web.surfaces import V1, Surface

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., object])


class RequestPart(Generic[T]):
    """A part of the request that has not been parsed yet."""

    def __init__(self, http: HttpRequest, model: type[T]) -> None:
        self.http = http
        self.model = model


@dataclass(frozen=True)
class WithHeaders(Generic[T]):
    content: T
    headers: Mapping[str, str]


class Options(TypedDict, total=False):
    status: int
    callers: Literal[
        "anyone", "people", "keys", "keys and people", "people and root keys", "root keys"
    ]  # by default, whoever the API accepts
    idempotent: bool
    forwarded: bool  # a team's backend sends on its own caller's headers
    refuses: Sequence[Code]  # besides the errors that every route of its kind has


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    surface: Surface
    function: Callable[..., object]
    options: Options

    @cached_property
    def parameters(self) -> dict[str, tuple[type, tuple[Any, ...]]]:
        """Each parameter's class and type arguments."""
        hints = {name: hint for name, hint in self.function.__annotations__.items() if name != "return"}
        return {name: (cast(type, get_origin(hint) or hint), get_args(hint)) for name, hint in hints.items()}

    def answer(self, http: HttpRequest, variables: dict[str, str]) -> HttpResponse:
        http.request.accepts_keys = self.surface.accepts_keys
        if self.surface.name == V1.name:
            http.request.accepts_root_keys = True
            http.accept_project_headers()
        if self.options.get("forwarded"):
            http.accept_key_headers()
        content = decide(http.request, partial(self._attempt, http, variables))
        status = self.options.get("status", 200)
        if isinstance(content, WithHeaders):
            return json_response(status, content.content, content.headers)
        return HttpResponse(status) if content is None else json_response(status, content)

    def _attempt(self, http: HttpRequest, variables: dict[str, str], tx: Transaction) -> object:
        arguments: dict[str, object] = dict(variables)
        for name, (kind, type_arguments) in self.parameters.items():
            if issubclass(kind, RequestPart):
                arguments[name] = kind(http, *type_arguments)
            elif issubclass(kind, RequestContext):
                arguments[name] = kind(tx, http.request)
        content = self.function(**arguments)
        # Afterwards, because 401, 403 and 404 come before 400. A GET has changed nothing.
        if http.query and self._filters is not None:
            from tenantry.web.query_names import check_filters  # verify never gets here

            check_filters(http.query, self._filters, strictly=self.options.get("callers") == "root keys")
        return content

    @cached_property
    def _filters(self) -> tuple[str, ...] | None:
        """The names that a GET takes. None if it is public, reads its query by hand, or names its one row by id."""
        parts = [(kind, arguments[0]) for kind, arguments in self.parameters.values() if issubclass(kind, RequestPart)]
        by_hand = any(kind is RequestPart for kind, _ in parts)
        if self.method != "GET" or self.options.get("callers") == "anyone" or by_hand or self.path.endswith("_id}"):
            return None
        return tuple(field.alias or name for _, model in parts for name, field in model.model_fields.items())


class Routes:
    """One API's routes in one function."""

    def __init__(self, surface: Surface, **shared: Unpack[Options]) -> None:
        self.surface = surface
        self._shared = shared
        self.all: list[Route] = []

    def get(self, path: str, **options: Unpack[Options]) -> Callable[[F], F]:
        return self._route("GET", path, options)

    def post(self, path: str, **options: Unpack[Options]) -> Callable[[F], F]:
        return self._route("POST", path, options)

    def put(self, path: str, **options: Unpack[Options]) -> Callable[[F], F]:
        return self._route("PUT", path, options)

    def patch(self, path: str, **options: Unpack[Options]) -> Callable[[F], F]:
        return self._route("PATCH", path, options)

    def delete(self, path: str, **options: Unpack[Options]) -> Callable[[F], F]:
        return self._route("DELETE", path, options)

    def _route(self, method: str, path: str, options: Options) -> Callable[[F], F]:
        def register(function: F) -> F:
            self.all.append(Route(method, path, self.surface, function, self._shared | options))
            return function

        return register


class Api:
    """A Lambda handler. It keeps nothing of a request on itself, so requests cannot be mixed up."""

    def __init__(self, *groups: Routes) -> None:
        self.routes = [route for group in groups for route in group.all]
        self._table = PathTable((route.method, route.path, route) for route in self.routes)

    def __call__(self, event: Event, _context: object) -> dict[str, Any]:
        return envelope.serve(event, self.answer)

    def knows(self, path: str) -> bool:
        return bool(self._table.match(path)[0])

    def answer(self, http: HttpRequest) -> HttpResponse:
        routes, variables = self._table.match(http.path)
        if variables.get("org_slug") in slugs.PATH_WORDS:  # such as /v1/unknown/tokens
            routes = {}
        route = routes.get(http.method)
        if route is None:
            return no_such_route(http, list(routes))
        explain = partial(envelope.error_response, http.id, surface=route.surface)
        return envelope.guarded(http, partial(route.answer, http, variables), explain)


def no_such_route(http: HttpRequest, methods: list[str]) -> HttpResponse:
    if not methods:
        return envelope.error_response(
            http.id, Refusal(Code.NOT_FOUND, "Endpoint not found. See /docs for the list of endpoints.")
        )
    allowed = ", ".join(methods)
    response = envelope.error_response(
        http.id, Refusal(Code.METHOD_NOT_ALLOWED, f"Method not allowed. This endpoint accepts only {allowed}.")
    )
    response.headers["allow"] = allowed
    return response
