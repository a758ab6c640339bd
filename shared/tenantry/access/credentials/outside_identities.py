"""From a provider's token to a person. An identity's first request connects it to its user, or signs it up."""

from dataclasses import replace

from tenantry.access.callers import Person
from tenantry.access.commit import commit
from tenantry.access.credentials import identity_users
from tenantry.access.providers import github, oidc
from tenantry.access.providers.identity import Identity
from tenantry.access.requests import RequestContext
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.records.audit import Change
from tenantry.records.people import logins
from tenantry.records.people.steps import Steps
from tenantry.records.people.users import USER
from tenantry.table.dynamo import Conflict
from tenantry.table.transaction import Transaction


def authenticate_outsider(context: RequestContext, credential: str) -> Person | None:
    """None if the credential is no provider's."""
    tx = context.tx
    if settings().oidc_issuer and oidc.looks_like_jwt(credential):
        identity = oidc.identify(credential, needs_email=context.request.needs_email)
        if _lacks_needed_email(tx, identity):
            identity = oidc.identify(credential, needs_email=True)
    elif settings().github_client_id and github.looks_like_github_token(credential):
        identity = github.identify(credential, context.request.source_ip)
    else:
        return None
    user, changes = _stage_user(tx, identity)
    if user.second_factor:
        message = (
            "This account uses two-factor authentication, so a token from your sign-in provider is not enough. "
            "Sign in with your authentication code."
        )
        raise Refusal(Code.SECOND_FACTOR_REQUIRED, message)
    if user.awaits_first_sign_in:
        tx.put(USER, replace(user, awaits_first_sign_in=False))
        changes.append(Change("user.signed_in", user.id, None))
    if changes and not user.suspended:
        commit(tx, user.id, context.request.id, *changes)
        raise Conflict  # the user has just changed under this attempt, so the request starts over
    steps = Steps({identity_users.login_id_of(user, identity): identity.signed_in_at})
    email = user.email if user.is_proven else None
    return Person(tx, context.request, user, email, steps, identity_users.email_marks(user, identity))


def _stage_user(tx: Transaction, identity: Identity) -> identity_users.Staged:
    if known := identity_users.known_user(tx, identity):
        return identity_users.stage_news(tx, known, identity)
    if waiting := identity_users.waiting_user(tx, identity):
        user, change = logins.connect(tx, waiting, identity.digest, identity.issuer)
        return user, [change]
    return identity_users.stage_new_user(tx, identity, with_org=True)


def _lacks_needed_email(tx: Transaction, identity: Identity) -> bool:
    """A new identity's email decides whose it is, and a stage can require a verified one."""
    if identity.verified_email:
        return False
    user, is_required = identity_users.known_user(tx, identity), settings().email_proof_required
    return (is_required or identity.has_userinfo) if user is None else (is_required and not user.is_proven)
