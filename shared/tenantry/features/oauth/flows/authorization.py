"""Reading a request to the authorization endpoint, as a list of checks in the order of RFC 6749, 4.1.2.1."""

import re
import time
from dataclasses import dataclass

from tenantry.access.requests import RequestContext
from tenantry.features.oauth.clients import redirects
from tenantry.features.oauth.clients.finding import find_client
from tenantry.features.oauth.discovery import OPENID_SCOPES, PROMPTS
from tenantry.features.oauth.errors import OAuthError, Parameters
from tenantry.records.oauth.clients import Client
from tenantry.records.oauth.grants import CodeTerms
from tenantry.records.people.steps import Steps
from tenantry.records.stage.product import Product, current_product

_IGNORED_FOR_AGENTS = (*OPENID_SCOPES, "address", "phone")
_LONGEST_NONCE = 512


@dataclass(frozen=True)
class WayBack:
    """A client, and an address that it has registered. Until there is one, an error can only be shown on a page."""

    client: Client
    redirect_uri: str
    state: str | None
    issuer: str

    @property
    def is_trusted(self) -> bool:
        """Anyone can register any site or scheme, so a browser is not sent to one unasked (RFC 9700, 4.11.2)."""
        return self.client.is_own or redirects.is_loopback(self.redirect_uri)

    def with_code(self, code: str) -> str:
        return self._with(code=code)

    def with_error(self, error: OAuthError) -> str:
        return self._with(error=error.error, error_description=error.message)

    def _with(self, **answer: str) -> str:
        return redirects.with_parameters(self.redirect_uri, **answer, state=self.state, iss=self.issuer)


@dataclass(frozen=True)
class Authorization:
    back: WayBack
    terms: CodeTerms
    scopes: list[str]
    resource: str | None  # set for an agent
    prompts: list[str]
    max_age: int | None
    login_hint: str | None
    org: str | None

    @property
    def needs_consent(self) -> bool:
        """The team's own app needs none, unless another program could claim its redirect."""
        client = self.back.client
        could_be_claimed = client.is_public and redirects.stays_on_device(self.back.redirect_uri)
        return not client.is_own or could_be_claimed or "consent" in self.prompts

    def needs_new_sign_in(self, steps: Steps) -> bool:
        is_too_old = self.max_age is not None and time.time() - steps.signed_in_at > self.max_age
        return is_too_old or "login" in self.prompts or "create" in self.prompts


def way_back(context: RequestContext, asked: Parameters) -> WayBack:
    client, uri = find_client(context, asked.need("client_id")), asked.get("redirect_uri")
    if uri is None and len(client.redirect_uris) == 1:
        uri = client.redirect_uris[0]
    if uri is None or not redirects.is_among(uri, client.redirect_uris):
        raise OAuthError(
            "invalid_request",
            "The app's redirect URL (redirect_uri) is missing or not registered. Contact the app's developer.",
        )
    state = next((value for name, value in asked.pairs if name == "state"), None)
    return WayBack(client, uri, state, context.request.base_url)


def read_authorization(context: RequestContext, asked: Parameters, back: WayBack) -> Authorization:
    _check_response_type(asked)
    product, client = current_product(context.tx), back.client
    return Authorization(
        back=back,
        terms=_terms(asked, client),
        resource=None if client.is_own else _resource(asked, product),
        scopes=openid_scopes(asked) if client.is_own else _permissions(asked, product),
        prompts=_prompts(asked),
        max_age=_max_age(asked),
        login_hint=asked.get("login_hint"),
        org=asked.get("org"),
    )


def openid_scopes(asked: Parameters) -> list[str]:
    """The team's own app acts as the person, so its scopes only choose what it is told about them."""
    return [scope for scope in asked.words("scope") if scope in OPENID_SCOPES]


def _check_response_type(asked: Parameters) -> None:
    asked.get("state")
    if asked.get("request"):
        raise OAuthError(
            "request_not_supported", "The request parameter is not supported. Send the parameters in the query string."
        )
    if asked.get("request_uri"):
        raise OAuthError(
            "request_uri_not_supported",
            "The request_uri parameter is not supported. Send the parameters in the query string.",
        )
    if asked.need("response_type") != "code":
        raise OAuthError("unsupported_response_type", "Unsupported response_type. Use code.")
    if asked.get("response_mode") not in (None, "query"):
        raise OAuthError("invalid_request", "Unsupported response_mode. Use query.")


def _terms(asked: Parameters, client: Client) -> CodeTerms:
    terms, challenge, method = CodeTerms(), asked.get("code_challenge"), asked.get("code_challenge_method")
    if challenge or method or client.is_public or not client.is_own:
        if method != "S256" or not re.fullmatch("[A-Za-z0-9_-]{43}", challenge or ""):
            raise OAuthError(
                "invalid_request", "PKCE is required. Send a code_challenge, and set code_challenge_method to S256."
            )
        terms["challenge"] = challenge or ""
    if redirect_uri := asked.get("redirect_uri"):
        terms["redirect_uri"] = redirect_uri
    if nonce := asked.get("nonce"):
        if len(nonce) > _LONGEST_NONCE:
            raise OAuthError("invalid_request", f"The nonce can have up to {_LONGEST_NONCE} characters.")
        terms["nonce"] = nonce
    return terms


def _resource(asked: Parameters, product: Product) -> str:
    listed = product.mcp_resources
    resource = product.mcp_resource(asked.get("resource") or (listed[0] if len(listed) == 1 else None))
    if resource is None:
        raise OAuthError("invalid_target", "The resource must be the URL of one of this service's MCP servers.")
    return resource


def _permissions(asked: Parameters, product: Product) -> list[str]:
    wanted = [scope for scope in asked.words("scope") if scope not in _IGNORED_FOR_AGENTS]
    known = [name for name in product.permissions if name in wanted or not wanted]
    if wanted and not known:
        raise OAuthError("invalid_scope", "None of the requested scopes is a permission that this service offers.")
    return known


def _prompts(asked: Parameters) -> list[str]:
    # A browser has one account here, so choosing another is signing in again.
    prompts = ["login" if each == "select_account" else each for each in asked.words("prompt")]
    if any(each not in PROMPTS for each in prompts) or ("none" in prompts and len(prompts) > 1):
        raise OAuthError("invalid_request", "Invalid prompt. Use none by itself, or any of login, consent and create.")
    return prompts


def _max_age(asked: Parameters) -> int | None:
    text = asked.get("max_age")
    if text and not re.fullmatch("[0-9]{1,12}", text):
        raise OAuthError("invalid_request", "The max_age must be a number of seconds.")
    return int(text) if text else None
