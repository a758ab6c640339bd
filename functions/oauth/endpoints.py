from collections.abc import Callable
from urllib.parse import parse_qsl

from tenantry.access.credentials import grant_tokens
from tenantry.access.gate import Gate
from tenantry.base.errors import unauthorized
from tenantry.features.oauth import discovery, id_tokens, signing_keys
from tenantry.features.oauth.clients import registration
from tenantry.features.oauth.clients.authentication import Presented, authenticate, presented_in
from tenantry.features.oauth.errors import OAuthError, Parameters
from tenantry.features.oauth.flows import device, exchange
from tenantry.features.oauth.flows.authorization import openid_scopes
from tenantry.records.stage.product import current_product
from tenantry.web import json_body
from tenantry.web.http import HttpRequest, HttpResponse, json_response

Endpoint = Callable[[Gate, HttpRequest], HttpResponse]

_BRIEFLY_CACHED = {"cache-control": "public, max-age=60"}


def metadata(gate: Gate, http: HttpRequest) -> HttpResponse:
    return json_response(200, discovery.metadata(http.request.base_url, current_product(gate.tx)), _BRIEFLY_CACHED)


def jwks(gate: Gate, _: HttpRequest) -> HttpResponse:
    """Not cached, since a new key signs from the moment that it is made."""
    keys = signing_keys.public_keys(signing_keys.current(gate), signing_keys.STILL_PUBLISHED)
    return json_response(200, {"keys": keys})


def token(gate: Gate, http: HttpRequest) -> HttpResponse:
    return json_response(200, exchange.exchange(gate, *_client_and_form(http)), {"pragma": "no-cache"})


def revoke(gate: Gate, http: HttpRequest) -> HttpResponse:
    exchange.revoke(gate, *_client_and_form(http))
    return json_response(200, {})


def start_device_flow(gate: Gate, http: HttpRequest) -> HttpResponse:
    presented, form = _client_and_form(http)
    client = device.require_device_app(authenticate(gate.tx, presented))
    return json_response(200, device.start(gate, client, openid_scopes(form)))


def userinfo(gate: Gate, http: HttpRequest) -> HttpResponse:
    if not grant_tokens.has_our_shape(http.request.credential or ""):
        raise unauthorized("No access token was provided. Send one in the header 'Authorization: Bearer <token>'.")
    return json_response(200, id_tokens.userinfo(gate.person()))


def register(gate: Gate, http: HttpRequest) -> HttpResponse:
    registration.require_open(gate)
    asked = json_body.read_object(http.body, http.headers.get("content-type", ""))
    return json_response(201, registration.register(gate, asked))


def _client_and_form(http: HttpRequest) -> tuple[Presented, Parameters]:
    json_body.check_size(http.body)
    if http.body.lstrip().startswith(b"{"):
        raise OAuthError("invalid_request", "Send the parameters as application/x-www-form-urlencoded, not as JSON.")
    form = Parameters(parse_qsl(http.body.decode(errors="replace")))
    return presented_in(form, http.header("authorization")), form


ENDPOINTS: list[tuple[str, str, Endpoint]] = [
    ("GET", "/.well-known/openid-configuration", metadata),
    ("GET", "/.well-known/oauth-authorization-server", metadata),
    ("GET", discovery.JWKS, jwks),
    ("POST", discovery.TOKEN, token),
    ("POST", discovery.REVOKE, revoke),
    ("POST", discovery.DEVICE, start_device_flow),
    ("GET", discovery.USERINFO, userinfo),
    ("POST", discovery.USERINFO, userinfo),
    ("POST", discovery.REGISTER, register),
]
