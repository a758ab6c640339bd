"""From a bearer credential to a caller. Only what is surely not ours is shown to a provider."""

from tenantry.access.callers import Caller, KeyHolder, Person
from tenantry.access.credentials import grant_tokens, key_secrets, sessions
from tenantry.access.credentials.grant_auth import authenticate_grant
from tenantry.access.credentials.key_auth import authenticate_key, chosen_credential
from tenantry.access.credentials.operators import authenticate_root_key
from tenantry.access.requests import RequestContext
from tenantry.base.errors import Code, Refusal, unauthorized
from tenantry.base.settings import settings
from tenantry.records.credentials.imported_secrets import imported_key_id


def authenticate(context: RequestContext) -> Caller:
    credential = context.request.credential
    if not credential:
        raise unauthorized("No API key or token was provided. Send one in the header 'Authorization: Bearer <token>'.")
    if root_key_id := key_secrets.root_key_id_of(credential):
        return authenticate_root_key(context, root_key_id)
    if sessions.is_signed_by_us(credential):
        return sessions.authenticate_session(context, credential)
    if grant_tokens.has_our_shape(credential):
        return authenticate_grant(context, credential)
    if key_secrets.looks_like_key(credential) or _is_imported(context, credential):
        return _key_holder(context)
    may_be_a_providers = credential != context.request.api_key and not key_secrets.looks_like_ours(credential)
    if may_be_a_providers and (person := _outsider(context, credential)):
        return person
    raise unauthorized("Invalid API key or session token. Check that you copied all of it.")


def authenticate_forwarded(context: RequestContext) -> Caller:
    """A provider's valid token is a credential of ours here, so it outranks a key that comes beside it."""
    request = context.request
    chosen = chosen_credential(context)
    if request.credential and chosen != request.credential:
        try:
            if person := _outsider(context, request.credential):
                return person
        except Refusal as refusal:
            if refusal.code not in (Code.UNAUTHORIZED, Code.RATE_LIMITED):
                raise
    request.credential = chosen
    return authenticate(context)


def _outsider(context: RequestContext, credential: str) -> Person | None:
    if not (settings().oidc_issuer or settings().github_client_id):
        return None
    from tenantry.access.credentials.outside_identities import authenticate_outsider  # only stages that use it load it

    return authenticate_outsider(context, credential)


def _is_imported(context: RequestContext, credential: str) -> bool:
    would_go_to_github = bool(settings().github_client_id) and credential.startswith("gh")
    return imported_key_id(context.tx, credential, must_be_sure=would_go_to_github) is not None


def _key_holder(context: RequestContext) -> KeyHolder:
    if not context.request.accepts_keys:
        raise unauthorized("This endpoint does not accept API keys. Sign in, and send your session token instead.")
    holder = authenticate_key(context)
    if not context.request.forwarded:
        holder.check_address(context.request.source_ip)
    return holder
