"""Signing in and out."""

from dataclasses import replace

from tenantry.access.callers import Person
from tenantry.access.commit import commit
from tenantry.access.credentials import identity_users, sessions
from tenantry.access.credentials.sessions import Session
from tenantry.access.requests import RequestContext
from tenantry.base.errors import Code, Refusal, unauthorized
from tenantry.base.validation import emails
from tenantry.features.accounts import passwords
from tenantry.features.accounts.inputs import Login
from tenantry.features.accounts.second_factor import require_code
from tenantry.features.accounts.signing_in import tickets
from tenantry.features.accounts.signing_in.tickets import Newcomer, Progress
from tenantry.records.audit import Change
from tenantry.records.people import logins
from tenantry.records.people.steps import CODE, PASSWORD, Steps
from tenantry.records.people.users import USER, User, find_by_email, find_by_identity
from tenantry.table.transaction import Transaction


class CodeNeeded(Refusal):
    """The login was right. `ticket` says so to `log_in_with_ticket`."""

    def __init__(self, progress: Progress) -> None:
        message = (
            "This account uses two-factor authentication. "
            "Enter the code from your authenticator app, or a recovery code."
        )
        super().__init__(Code.SECOND_FACTOR_REQUIRED, message)
        self.ticket = tickets.ticket_for(progress)


def log_in(context: RequestContext, login: Login, newcomer: Newcomer | None = None) -> Session:
    passwords.require_on()
    context.request.count_auth_attempt()
    try:
        user = find_by_email(context.tx, emails.normalize(login.email))
    except ValueError:
        user = None
    stored = user.password_hash if user else None
    current = context.request.once(stored, lambda: passwords.current_hash(login.password, stored))
    if user is None or current is None:
        raise unauthorized("Incorrect email or password.")
    changes = []
    if current != stored:
        user = replace(user, password_hash=current, awaits_first_sign_in=False)
        context.tx.put(USER, user)
        changes.append(Change("user.updated", user.id, None, after={"password_rehashed": True}))
    return sign_in(context, Progress(user, Steps().passing(PASSWORD), newcomer=newcomer), *changes, code=login.code)


def log_in_with_ticket(context: RequestContext, ticket: str, code: str) -> Session:
    """The second step, for a page that asks for the code after the login, and must not keep a password meanwhile."""
    context.request.count_auth_attempt()
    progress = tickets.progress_in(context.tx, ticket)
    if progress.steps.logins:  # a user who has been waiting for their first login gets it after the code
        sessions.require_logins(context.tx, progress.user, progress.steps)
    return sign_in(context, progress, code=code)


def sign_in(context: RequestContext, progress: Progress, *changes: Change, code: str | None = None) -> Session:
    """Every sign-in ends here, so no login gets past two-factor authentication."""
    tx, user, steps = context.tx, progress.user, progress.steps
    user.require_unsuspended()
    if user.second_factor and not steps.has_recent_code:
        if not code:
            if changes:
                commit(tx, user.id, context.request.id, *changes)
            raise CodeNeeded(progress)
        user, steps = require_code(user, code, if_wrong=Code.UNAUTHORIZED), steps.passing(CODE)
    user, news = identity_users.stage_providers_email(tx, user, progress.providers_email)
    if (newcomer := progress.newcomer) and _may_connect(tx, user, newcomer):
        user, connection = logins.connect(tx, user, newcomer.digest, newcomer.issuer)
        steps, changes = steps.passing(user.login_with(newcomer.digest)["id"]), (*changes, connection)
    if not steps.logins:
        raise unauthorized("This account changed while you were signing in. Sign in again.")
    if user != progress.user or user.awaits_first_sign_in:
        tx.put(USER, user := replace(user, awaits_first_sign_in=False))
    session = sessions.open_session(
        user, sessions.gathered(user, steps, context.request.credential), progress.email_marks
    )
    commit(tx, user.id, context.request.id, *changes, *news, Change("user.signed_in", user.id, None))
    return session


def log_out(person: Person) -> None:
    """Ends all of the sessions that Tenantry gave the person. A provider's token is not ours to end."""
    _sign_out(person, sessions.without_all_sign_ins(person.user, person.steps))


def end_this_sign_in(person: Person) -> None:
    _sign_out(person, sessions.without_sign_in(person.user, person.steps, person.request.credential or ""))


def _may_connect(tx: Transaction, user: User, newcomer: Newcomer) -> bool:
    is_theirs = user.is_proven and emails.same_mailbox(user.email, newcomer.email)
    return is_theirs and find_by_identity(tx, newcomer.digest) is None


def _sign_out(person: Person, user: User) -> None:
    person.tx.put(USER, user)
    person.commit(Change("user.signed_out", person.id, None))
