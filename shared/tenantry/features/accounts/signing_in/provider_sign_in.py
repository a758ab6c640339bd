"""Signing in to the dashboard with a provider. It gives the same user as that provider's bearer token does."""

from dataclasses import dataclass

from tenantry.access.credentials import identity_users
from tenantry.access.credentials.sessions import Session
from tenantry.access.providers.identity import Identity
from tenantry.access.requests import RequestContext
from tenantry.base.errors import Unavailable
from tenantry.features.accounts.signing_in.tickets import Newcomer, Progress
from tenantry.features.accounts.signing_in.usecases import sign_in
from tenantry.records.people import logins
from tenantry.records.people.steps import Steps
from tenantry.records.people.users import users_with_email
from tenantry.table.transaction import Transaction


class AccountExists(Exception):
    """A user has the identity's email, and a login to show that the account is theirs."""


@dataclass(frozen=True)
class Arrival:
    session: Session
    is_separate: bool = False  # a new user, although another has the same email


def newcomer_of(identity: Identity) -> Newcomer:
    return Newcomer(identity.digest, identity.issuer, identity.verified_email or "")


def ways_to_claim(tx: Transaction, identity: Identity) -> set[str]:
    """The providers, and `PASSWORD`, with which a user who has the identity's email can sign in."""
    return logins.ways_in(identity_users.namesakes_of(tx, identity))


def arrive(
    context: RequestContext,
    identity: Identity,
    *,
    invited: bool,
    newcomer: Newcomer | None = None,
    wants_separate: bool = False,
) -> Arrival:
    """`newcomer` is another identity, which waits for this sign-in. An invited person gets no org of their own."""
    tx = context.tx
    if known := identity_users.known_user(tx, identity):
        return Arrival(_sign_in(context, identity, identity_users.stage_news(tx, known, identity), newcomer))
    if identity.is_partial:  # its email decides whose it is, and that cannot be undone
        raise Unavailable("The identity provider", is_external=True)
    if waiting := identity_users.waiting_user(tx, identity):
        marks = identity_users.email_marks(waiting, identity)
        return Arrival(sign_in(context, Progress(waiting, Steps(), marks, newcomer_of(identity))))
    if not wants_separate and ways_to_claim(tx, identity):
        with tx.unless_out_of_date(AccountExists):  # a sign-in in another tab may just have created the user
            raise AccountExists
    email = identity.verified_email or identity.unverified_email
    is_separate = bool(email and users_with_email(tx, email))
    staged = identity_users.stage_new_user(tx, identity, with_org=not invited)
    return Arrival(_sign_in(context, identity, staged), is_separate)


def _sign_in(
    context: RequestContext, identity: Identity, staged: identity_users.Staged, newcomer: Newcomer | None = None
) -> Session:
    user, changes = staged
    steps = Steps().passing(identity_users.login_id_of(user, identity))
    marks = identity_users.email_marks(user, identity)
    return sign_in(context, Progress(user, steps, marks, newcomer, identity.verified_email), *changes)
