"""What the team's own app is told about a person: in an ID token, and by UserInfo."""

import time
from typing import Any

import jwt

from tenantry.access.callers import Person
from tenantry.access.requests import RequestContext
from tenantry.base.clock import HOUR
from tenantry.features.oauth import signing_keys
from tenantry.features.oauth.errors import OAuthError
from tenantry.records.oauth.grants import LONGEST_LIFE, Grant
from tenantry.records.people.steps import CODE, PASSWORD, Steps
from tenantry.records.people.users import User

Claims = dict[str, Any]


def id_token_for(context: RequestContext, user: User, grant: Grant, nonce: str | None) -> str:
    """It has the profile too, since some clients never ask UserInfo."""
    keys, now = signing_keys.current(context), int(time.time())
    claims = _profile(user, grant) | ({"nonce": nonce} if nonce else {})
    claims |= {"iss": context.request.base_url, "aud": grant.client_id, "iat": now, "exp": now + HOUR, "sid": grant.id}
    claims |= {"auth_time": grant.steps.signed_in_at, "amr": _methods(grant.steps)}
    return jwt.encode(claims, signing_keys.private_key(keys), "RS256", {"kid": keys.public["kid"]})


def userinfo(person: Person) -> Claims:
    if person.grant is None or "openid" not in person.grant.scopes:
        raise OAuthError("insufficient_scope", "This endpoint requires an access token with the openid scope.")
    return _profile(person.user, person.grant)


def read_hint(context: RequestContext, id_token: str) -> Claims | None:
    """The claims of one that this stage signed, however old it is."""
    keys = signing_keys.public_keys(signing_keys.current(context), LONGEST_LIFE)
    try:
        key_id = jwt.get_unverified_header(id_token).get("kid")
        key = next((each for each in keys if each["kid"] == key_id), None)
        return key and jwt.decode(
            id_token, jwt.PyJWK(key), ["RS256"], options={"verify_exp": False, "verify_aud": False}
        )
    except (jwt.PyJWTError, RecursionError):
        return None


def _profile(user: User, grant: Grant) -> Claims:
    claims: Claims = {"sub": user.id}
    if "email" in grant.scopes and user.email:
        claims |= {"email": user.email, "email_verified": user.is_proven}
    if "profile" in grant.scopes:
        claims |= {"name": user.display_name, "picture": user.avatar_url}
    return {name: value for name, value in claims.items() if value is not None}


def _methods(steps: Steps) -> list[str]:
    """As RFC 8176 names them. It has no name for a provider, and `fed` is the usual one."""
    logins = {"pwd" if login == PASSWORD else "fed" for login in steps.logins}
    return [*sorted(logins), *(("otp", "mfa") if CODE in steps.times else ())]
