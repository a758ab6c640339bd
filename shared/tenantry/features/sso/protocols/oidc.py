"""An org's own OpenID provider. Its owner chose the addresses, so every call goes through the guarded fetcher."""

import base64
import hashlib
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote_plus, urlencode

from tenantry.base import ids
from tenantry.base.crypto import sealing
from tenantry.base.network import fetching
from tenantry.base.network.calls import CallFailed, Outgoing
from tenantry.base.validation import strict_json
from tenantry.features.sso.addresses import Addresses
from tenantry.features.sso.inputs import LARGEST_XML
from tenantry.features.sso.protocols.assertions import Assertion, Attempt, SignInFailed, assertion_from, refused_with
from tenantry.records.enterprise.connections import OidcConnection
from tenantry.records.enterprise.domains import Domains

Claims = dict[str, Any]

_GOOGLE = "https://accounts.google.com"
# Anyone with a Microsoft account could sign in through these, under any email.
_MULTI_TENANT = re.compile(
    r"https://(login\.(partner\.)?microsoft(online)?|(login|sts)\.windows)\.\w+(:443)?"
    r"/(common|organizations|consumers|9188040d-6c67-4c5b-b112-36a304b66dad)\b.*",
    re.IGNORECASE,
)
_SHOWN = ("email", "email_verified", "name", "preferred_username", "hd")


def discover(issuer: str, client_id: str, sealed_secret: str) -> OidcConnection:
    """Raises a `ValueError` that says what is wrong with the issuer."""
    if _MULTI_TENANT.fullmatch(issuer):
        raise ValueError("is shared by many Microsoft tenants. Use the issuer URL that contains your own tenant ID")
    bare = issuer.removesuffix("/.well-known/openid-configuration").rstrip("/")
    try:
        document = _json("GET", f"{bare}/.well-known/openid-configuration")
    except SignInFailed as failure:
        raise ValueError(f"has no discovery document. {str(failure).rstrip('.')}") from None
    if document.get("issuer") not in (bare, f"{bare}/"):
        raise ValueError(f"does not match the issuer in its discovery document, {str(document.get('issuer'))[:200]!a}")
    ways = document.get("token_endpoint_auth_methods_supported")
    connection = OidcConnection(
        type="oidc",
        id=ids.new_id("con"),
        issuer=document["issuer"],
        sign_in_url=_endpoint(document, "authorization_endpoint"),
        token_url=_endpoint(document, "token_endpoint"),
        keys_url=_endpoint(document, "jwks_uri"),
        client_id=client_id,
        sealed_secret=sealed_secret,
        posts_secret=isinstance(ways, list) and "client_secret_basic" not in ways,
    )
    if document.get("userinfo_endpoint"):
        connection["userinfo_url"] = _endpoint(document, "userinfo_endpoint")
    return connection


def seal_secret(org_id: str, secret: str) -> str:
    return sealing.seal(f"sso {org_id}", secret.encode(), lasting=True)


def sign_in_url(connection: OidcConnection, ours: Addresses, attempt: Attempt, hint: str, *, is_fresh: bool) -> str:
    challenge = base64.urlsafe_b64encode(hashlib.sha256(attempt.verifier.encode()).digest()).decode().rstrip("=")
    query = {"response_type": "code", "client_id": connection["client_id"], "redirect_uri": ours.redirect_uri}
    query |= {"scope": "openid email profile", "state": attempt.id, "nonce": attempt.id}
    query |= {"code_challenge": challenge, "code_challenge_method": "S256"}
    query |= ({"login_hint": hint} if hint else {}) | ({"prompt": "login"} if is_fresh else {})
    return f"{connection['sign_in_url']}{'&' if '?' in connection['sign_in_url'] else '?'}{urlencode(query)}"


def redeem(
    connection: OidcConnection, ours: Addresses, attempt: Attempt, answer: Mapping[str, str], domains: Domains
) -> Assertion:
    """`answer` is the query that the browser came back with. Its code works once."""
    if not answer.get("code"):
        why = f"{answer.get('error', 'no code')}. {answer.get('error_description', '')}"
        raise refused_with(why)
    if answer.get("iss", connection["issuer"]) != connection["issuer"]:
        raise SignInFailed("The response came from a different issuer. Check the connection's issuer URL.")
    tokens = _tokens_for(connection, ours, attempt, answer["code"])
    claims = _checked_claims(connection, tokens.get("id_token"), attempt)
    if "email_verified" not in claims or "email" not in claims:
        claims = _userinfo(connection, tokens.get("access_token"), claims) | claims
    if str(claims.get("email_verified")).lower() not in ("none", "true"):
        raise SignInFailed("The identity provider reports that the user's email is not verified.")
    if connection["issuer"] == _GOOGLE and str(claims.get("hd")).lower() not in domains.verified:
        raise SignInFailed(
            "This Google account does not belong to a Google Workspace on one of your verified domains (the hd claim)."
        )
    sent = {name: claims[name] for name in _SHOWN if name in claims}
    return assertion_from(attempt.id, attempt.org_id, claims["sub"], [claims.get("email")], claims.get("name"), sent)


def _tokens_for(connection: OidcConnection, ours: Addresses, attempt: Attempt, code: str) -> Claims:
    secret = sealing.unseal(f"sso {attempt.org_id}", connection["sealed_secret"], lasting=True)
    if secret is None:
        raise SignInFailed("We can no longer read the saved client secret. Enter it again.")
    form = {"grant_type": "authorization_code", "code": code, "redirect_uri": ours.redirect_uri}
    form["code_verifier"] = attempt.verifier
    headers = {"content-type": "application/x-www-form-urlencoded"}
    if connection["posts_secret"]:
        form |= {"client_id": connection["client_id"], "client_secret": secret.decode()}
    else:
        pair = f"{quote_plus(connection['client_id'])}:{quote_plus(secret)}"
        headers["authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
    return _json("POST", connection["token_url"], headers, urlencode(form).encode())


def _checked_claims(connection: OidcConnection, id_token: object, attempt: Attempt) -> Claims:
    import jwt  # the pages that only start a sign-in need neither

    from tenantry.access.providers import discovery

    issuer, listed = connection["issuer"], _json("GET", connection["keys_url"]).get("keys")
    keys = (
        [key for key in listed if isinstance(key, dict) and key.get("use", "sig") == "sig"]
        if isinstance(listed, list)
        else []
    )
    try:
        header = jwt.get_unverified_header(str(id_token))
        if header.get("alg") not in discovery.ALGORITHMS:
            raise SignInFailed(
                "The ID token is not signed with a published key. "
                "Set the signing algorithm to RS256 at your identity provider."
            )
        claims = jwt.decode(
            str(id_token),
            discovery.key_for(header, keys),
            [header["alg"]],
            options={"require": ["exp", "sub"]},
            audience=connection["client_id"],
            issuer=[issuer, issuer.partition("://")[2]],  # Google may leave out the scheme
            leeway=60,
        )
    except discovery.UnknownKey:
        raise SignInFailed("The identity provider does not publish the key that signed its ID token.") from None
    except (jwt.PyJWTError, RecursionError, ValueError, TypeError) as error:
        raise SignInFailed(f"The ID token is not valid: {error}.") from None
    if not claims["sub"]:
        raise SignInFailed("The ID token has no subject (the sub claim).")
    if claims.get("nonce") != attempt.id or claims.get("azp", connection["client_id"]) != connection["client_id"]:
        raise SignInFailed("The ID token belongs to a different sign-in attempt. Try again.")
    return claims


def _userinfo(connection: OidcConnection, access_token: object, known: Claims) -> Claims:
    """A provider may keep the email, or its verdict on it, for UserInfo."""
    if not ("userinfo_url" in connection and isinstance(access_token, str)):
        return {}
    try:
        claims = _json("GET", connection["userinfo_url"], {"authorization": f"Bearer {access_token}"})
    except SignInFailed:
        if "email" not in known:
            raise
        return {}
    return claims if claims.get("sub") == known["sub"] else {}


def _endpoint(document: Claims, name: str) -> str:
    try:
        return fetching.check_url(str(document.get(name))[:1000])
    except ValueError as error:
        raise ValueError(f"has a discovery document whose {name} {error}") from None


def _json(method: str, url: str, headers: Mapping[str, str] | None = None, body: bytes | None = None) -> Claims:
    try:
        answer = fetching.send(
            Outgoing(method, url, {"accept": "application/json", **(headers or {})}, body, LARGEST_XML)
        )
    except CallFailed as failure:
        raise SignInFailed(f"The request to {url} failed. {failure}") from None
    try:
        document = strict_json.loads(answer.body.decode("utf-8-sig"))
    except ValueError:
        document = None
    if answer.status == 200 and isinstance(document, dict):
        return document
    said = (
        f" {document.get('error')!s:.60}: {document.get('error_description', '')!s:.200}"
        if isinstance(document, dict)
        else ""
    )
    raise SignInFailed(f"{url} responded with status {answer.status}{said or ', and no JSON'}.")
