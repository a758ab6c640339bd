"""The token endpoint and revocation: a code, a device code or a refresh token, for tokens."""

import base64
import hashlib
import hmac
import re
import time
from dataclasses import replace

from tenantry.access.commit import commit, commit_unaudited
from tenantry.access.credentials import grant_tokens
from tenantry.access.credentials.grant_auth import opens_its_project, user_if_in_force
from tenantry.access.credentials.grant_tokens import Prefix
from tenantry.access.requests import RequestContext
from tenantry.base import clock
from tenantry.features.oauth import id_tokens
from tenantry.features.oauth.clients.authentication import Presented, authenticate, require_holder
from tenantry.features.oauth.discovery import DEVICE_GRANT, OPENID_SCOPES
from tenantry.features.oauth.errors import OAuthError, Parameters
from tenantry.features.oauth.flows import device
from tenantry.records.oauth.grants import GRANT, LONGEST_LIFE, LONGEST_UNUSED, CodeTerms, Grant, change_of, grant_at
from tenantry.records.people.users import User, user_at
from tenantry.records.stage.product import current_product
from tenantry.table.transaction import Transaction

REUSE_WINDOW = 5 * clock.MINUTE  # clients whose calls run in parallel send one refresh token several times

Tokens = dict[str, object]

_MOST_ROTATIONS_KEPT = 100


def exchange(context: RequestContext, presented: Presented, form: Parameters) -> Tokens:
    grant_type = form.need("grant_type")
    client = authenticate(context.tx, presented)
    if grant_type == "authorization_code":
        return _redeem_code(context, presented, form)
    if grant_type == "refresh_token":
        return _refresh(context, presented, form)
    if grant_type == DEVICE_GRANT:
        grant = device.collect(context.tx, device.require_device_app(client), form.need("device_code"))
        if grant is None:
            raise _ended()
        return _advance(context, grant, form)
    raise OAuthError("unsupported_grant_type", "This grant_type is not supported.")


def revoke(context: RequestContext, presented: Presented, form: Parameters) -> None:
    """Either token ends the whole grant. One that is already dead is no error (RFC 7009, 2.2)."""
    authenticate(context.tx, presented)
    token = grant_tokens.read(form.need("token"), grant_tokens.ACCESS, grant_tokens.REFRESH)
    if grant := token and context.tx.get(grant_at(token.user_id, token.grant_id)):
        require_holder(context, presented, grant)
        _end(context, grant, "the app revoked it")


def _redeem_code(context: RequestContext, presented: Presented, form: Parameters) -> Tokens:
    grant, _ = _grant_of(context.tx, form.need("code"), grant_tokens.CODE)
    require_holder(context, presented, grant)
    _check_verifier(grant.terms, form.get("code_verifier"))
    # Only now, or anyone who saw a used code in a log could end its grant.
    if grant.generation:
        _end(context, grant, "its code was used twice")
        raise OAuthError(
            "invalid_grant", "This authorization code was already used. The tokens issued for it have been revoked."
        )
    if "redirect_uri" in grant.terms and form.get("redirect_uri") != grant.terms["redirect_uri"]:
        raise OAuthError("invalid_grant", "The redirect_uri does not match the one in the authorization request.")
    return _advance(context, grant, form)


def _refresh(context: RequestContext, presented: Presented, form: Parameters) -> Tokens:
    grant, generation = _grant_of(context.tx, form.need("refresh_token"), grant_tokens.REFRESH)
    require_holder(context, presented, grant)
    if generation == grant.generation:
        return _advance(context, grant, form)
    rotations, behind = grant.rotations or [], grant.generation - generation
    if 0 < behind <= len(rotations) and time.time() - rotations[-behind] < REUSE_WINDOW:
        return _tokens(context, _user_of(context.tx, grant, form), grant)
    _end(context, grant, "an old refresh token was used")
    raise OAuthError(
        "invalid_grant", "This refresh token was already replaced, so the grant has been revoked. Sign in again."
    )


def _advance(context: RequestContext, before: Grant, form: Parameters) -> Tokens:
    """Moves the grant's one chain of refresh tokens on. The approval was audited, so this is not."""
    user, now = _user_of(context.tx, before, form), clock.now()
    recent = [each for each in before.rotations or [] if time.time() - each < REUSE_WINDOW]
    after = replace(
        before,
        generation=before.generation + 1,
        rotations=[*recent, int(time.time())][-_MOST_ROTATIONS_KEPT:] if before.generation else None,
        refreshed_at=now,
        expires_at=min(clock.later(now, LONGEST_UNUSED), clock.later(before.created_at, LONGEST_LIFE)),
    )
    # Made before the commit: a failure after it would use up the code for nothing.
    tokens = _tokens(context, user, after, nonce=None if before.generation else before.terms.get("nonce"))
    context.tx.put(GRANT, after)
    commit_unaudited(context.tx, user.id)
    return tokens


def _tokens(context: RequestContext, user: User, grant: Grant, nonce: str | None = None) -> Tokens:
    tokens: Tokens = {
        "access_token": grant_tokens.access_token_for(grant),
        "token_type": "Bearer",
        "expires_in": grant_tokens.ACCESS_LIFETIME,
        "refresh_token": grant_tokens.refresh_token_for(grant),
        **({"scope": " ".join(grant.scopes)} if grant.scopes else {}),
    }
    if grant.binding is None and "openid" in grant.scopes:
        tokens["id_token"] = id_tokens.id_token_for(context, user, grant, nonce)
    return tokens


def _grant_of(tx: Transaction, text: str, kind: Prefix) -> tuple[Grant, int]:
    token = grant_tokens.read(text, kind)
    if token is None:
        raise OAuthError("invalid_grant", "Invalid authorization code or refresh token.")
    tx.expect(user_at(token.user_id))
    grant = tx.get(grant_at(token.user_id, token.grant_id))
    if grant is None:
        raise _ended()
    return grant, token.number


def _user_of(tx: Transaction, grant: Grant, form: Parameters) -> User:
    """A request for fewer scopes gets them all, and the answer says so."""
    user, resource = user_if_in_force(tx, grant), form.get("resource")
    if user is None or user.suspended or not opens_its_project(tx, user, grant):
        raise _ended()
    if grant.binding and resource and current_product(tx).mcp_resource(resource) != grant.binding["resource"]:
        raise OAuthError("invalid_target", "This grant was issued for a different resource.")
    wanted = set(form.words("scope")) - set(OPENID_SCOPES)
    if grant.binding and wanted and wanted.isdisjoint(grant.scopes):
        raise OAuthError("invalid_scope", "None of the requested scopes was granted.")
    return user


def _check_verifier(terms: CodeTerms, verifier: str | None) -> None:
    """A verifier for a code that had no challenge shows that someone removed the challenge (RFC 9700, 4.8)."""
    if verifier is None and "challenge" not in terms:
        return
    is_well_formed = re.fullmatch("[A-Za-z0-9._~-]{43,128}", verifier or "")
    digest = base64.urlsafe_b64encode(hashlib.sha256((verifier or "").encode()).digest()).decode().rstrip("=")
    if not (is_well_formed and hmac.compare_digest(digest, terms.get("challenge", ""))):
        raise OAuthError("invalid_grant", "The code_verifier does not match the code_challenge.")


def _end(context: RequestContext, grant: Grant, reason: str) -> None:
    context.tx.delete(GRANT, grant)
    commit(context.tx, grant.user_id, context.request.id, change_of("grant.revoked", grant, reason=reason))


def _ended() -> OAuthError:
    return OAuthError("invalid_grant", "This grant has expired or was revoked. Sign in again.")
