"""From a provider's token to a user. An identity's first request signs it up."""

from dataclasses import replace

from tenantry.access.callers import Person
from tenantry.access.commit import commit
from tenantry.access.providers import github, oidc
from tenantry.access.providers.identity import Identity
from tenantry.access.requests import RequestContext
from tenantry.base.settings import settings
from tenantry.records.audit import Change
from tenantry.records.founding import found_org
from tenantry.records.users import User, creation_of, find_by_identity, insert_user, new_user, replace_user
from tenantry.table.dynamo import Conflict


def authenticate_outsider(context: RequestContext, credential: str) -> Person | None:
    """None if the credential is no provider's."""
    if settings().oidc_issuer and oidc.looks_like_jwt(credential):
        identity = oidc.identify(credential, needs_email=context.request.needs_email)
    elif settings().github_client_id and github.looks_like_github_token(credential):
        identity = github.identify(credential, context.request.source_ip)
    else:
        return None
    user = find_by_identity(context.tx, identity.digest)
    if user is None:
        _sign_up(context, identity)
    elif identity.verified_email not in (None, user.email):
        _follow_email(context, user, identity)
    else:
        return Person(context.tx, context.request, user, identity.verified_email)
    raise Conflict  # the user has just changed under this attempt, so the request starts over


def _sign_up(context: RequestContext, identity: Identity) -> None:
    user = new_user(identity.verified_email, identity.display_name)
    user = replace(user, identity=identity.digest, avatar_url=identity.avatar_url)
    insert_user(context.tx, user)
    founded = found_org(context.tx, user, user.label).changes if settings().open_signup else []
    commit(context.tx, user.id, context.request.id, creation_of(user), *founded)


def _follow_email(context: RequestContext, user: User, identity: Identity) -> None:
    """A removal ends the invites to the stored email, so that must be the one that could accept them."""
    replace_user(context.tx, user, replace(user, email=identity.verified_email))
    change = Change("user.updated", user.id, None, None, {"email": user.email}, {"email": identity.verified_email})
    commit(context.tx, user.id, context.request.id, change)
