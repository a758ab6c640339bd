"""Signs people in to the web app, with Authlib's OpenID Connect client."""

import secrets
import time
from typing import Any

from authlib.integrations.starlette_client import OAuth, OAuthError
from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import RedirectResponse

from . import settings

router = APIRouter(include_in_schema=False)
provider = OAuth().register(
    "tenantry",
    client_id=settings.WEB_CLIENT_ID,
    client_secret=settings.WEB_CLIENT_SECRET,
    server_metadata_url=f"{settings.TENANTRY_URL}/.well-known/openid-configuration",
    client_kwargs={"scope": "openid email profile", "code_challenge_method": "S256", "timeout": 30},
)

# Stands for your session store. The cookie is signed but not encrypted, so it holds only an id.
_tokens_by_session: dict[str, dict[str, Any]] = {}


class SignInNeeded(HTTPException):
    def __init__(self, org_id: str | None = None) -> None:
        super().__init__(303, headers={"location": f"/login?org={org_id}" if org_id else "/login"})


@router.get("/login")
async def login(request: Request, org: str | None = None) -> Any:
    """With `org`, Tenantry leads the person through whatever that org requires, such as its SSO."""
    return await provider.authorize_redirect(request, f"{settings.APP_URL}/callback", org=org)


@router.get("/callback")
async def callback(request: Request) -> RedirectResponse:
    try:
        tokens = await provider.authorize_access_token(request)
    except OAuthError as error:
        raise HTTPException(400, f"Sign-in failed. {error.description}") from None
    request.session["id"] = session_id = secrets.token_urlsafe()
    _tokens_by_session[session_id] = tokens
    return RedirectResponse("/", 303)


@router.post("/logout")
async def logout(request: Request) -> RedirectResponse:
    """Tenantry revokes the tokens and its own session. Otherwise the next page would sign the person in again."""
    tokens = _tokens_by_session.pop(request.session.pop("id", ""), {})
    way_out = await provider.create_logout_url(f"{settings.APP_URL}/", tokens.get("id_token"))
    return RedirectResponse(way_out["url"], 303)


async def access_token(request: Request) -> str:
    """A dependency. It refreshes a token that has less than a minute left."""
    tokens = _tokens_by_session.get(request.session.get("id", ""))
    if tokens is None:
        raise SignInNeeded
    if tokens["expires_at"] < time.time() + 60:
        try:
            tokens |= await provider.fetch_access_token(
                grant_type="refresh_token", refresh_token=tokens["refresh_token"]
            )
        except OAuthError as error:
            raise SignInNeeded from error
    return str(tokens["access_token"])
