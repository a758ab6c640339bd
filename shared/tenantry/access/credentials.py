"""From a bearer credential to a caller. Its shape alone decides who is asked about it."""

from tenantry.access import key_secrets, sessions
from tenantry.access.callers import Caller
from tenantry.access.key_auth import authenticate_key
from tenantry.access.operators import authenticate_root_key
from tenantry.access.requests import RequestContext
from tenantry.base.errors import unauthorized
from tenantry.base.settings import settings


def authenticate(context: RequestContext) -> Caller:
    credential = context.request.credential
    if not credential:
        raise unauthorized("Send a credential in the header 'Authorization: Bearer <token>'.")
    if key_secrets.looks_like_key(credential):
        if not context.request.accepts_keys:
            raise unauthorized("An API key does not work here. Sign in as a person and send that token.")
        holder = authenticate_key(context)
        if not context.request.forwarded:
            holder.check_address(context.request.source_ip)
        return holder
    if root_key_id := key_secrets.root_key_id_of(credential):
        return authenticate_root_key(context, root_key_id)
    if sessions.looks_like_session(credential):
        return sessions.authenticate_session(context, credential)
    if settings().oidc_issuer or settings().github_client_id:
        # Loaded only by stages that use it.
        from tenantry.access.outside_identities import authenticate_outsider

        if person := authenticate_outsider(context, credential):
            return person
    raise unauthorized("This credential is not a key or a sign-in token. Check that it was copied whole.")
