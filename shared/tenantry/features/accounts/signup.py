"""A new person with a password, and in the same transaction the org that they found or join."""

from dataclasses import dataclass, replace

from tenantry.access import sessions
from tenantry.access.callers import Operator
from tenantry.access.commit import commit
from tenantry.access.operators import as_operator
from tenantry.access.requests import RequestContext
from tenantry.access.sessions import Session
from tenantry.base import clock, emails, ids, slugs
from tenantry.base.errors import Code, Refusal
from tenantry.base.inputs import checked, parse
from tenantry.base.settings import settings
from tenantry.features.accounts import passwords
from tenantry.features.accounts.inputs import Signup
from tenantry.features.invites.accepting import admit, open_invite
from tenantry.features.keys.issuing import stage_first_secret
from tenantry.features.projects.views import ProjectView
from tenantry.records.audit import Change
from tenantry.records.founding import found_org
from tenantry.records.keys import Key
from tenantry.records.orgs import Org, OrgView
from tenantry.records.projects import Project
from tenantry.records.users import User, creation_of, email_is_taken, find_by_email, insert_user, new_user
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Account:
    user: User
    org: Org
    project: Project
    key_secret: str


@dataclass(frozen=True)
class SignedUp:
    session: Session
    org: OrgView
    project: ProjectView | None
    key_secret: str | None


def sign_up(context: RequestContext, signup: Signup) -> SignedUp:
    passwords.require_on()
    context.request.count_auth_attempt()
    if signup.invite_token is not None:
        return _sign_up_invited(context, signup, signup.invite_token)
    if not settings().open_signup:
        raise Refusal(Code.SIGNUP_CLOSED, "This stage is by invite only. Sign up with the link of an invite.")
    account, changes = _stage_account(context.tx, signup)
    # Signed before the commit: if that failed after it, the key would never have been shown.
    session = sessions.open_session(account.user)
    commit(context.tx, account.user.id, context.request.id, *changes)
    project = ProjectView(account.project, is_default=True, owner_id=account.user.id)
    return SignedUp(session, OrgView(account.org, "owner"), project, account.key_secret)


def create_account(email: str, password: str, org_name: str | None = None, org_slug: str | None = None) -> Account:
    """For the operator, whom neither `Signup=invite` nor a rate limit stops."""
    signup = parse(Signup, {"email": email, "password": password, "org_name": org_name, "org_slug": org_slug})

    def create(operator: Operator) -> Account:
        account, changes = _stage_account(operator.tx, signup)
        operator.commit(*changes)
        return account

    return as_operator(create)


def _sign_up_invited(context: RequestContext, signup: Signup, token: str) -> SignedUp:
    opened = open_invite(context.tx, token)
    if signup.email != opened.invite.email:
        signup = _with_deliverable_email(signup)
    user = _new_user(signup)
    insert_user(context.tx, user)
    acceptance, changes = admit(context.tx, opened, user, signup.email)
    _require_free(context.tx, signup.email)
    session = sessions.open_session(user)
    commit(context.tx, user.id, context.request.id, creation_of(user), *changes)
    return SignedUp(session, OrgView(opened.org, "guest" if opened.project else acceptance.role), None, None)


def _stage_account(tx: Transaction, signup: Signup) -> tuple[Account, list[Change]]:
    signup = _with_deliverable_email(signup)
    if signup.org_slug is not None:
        slugs.check_org_slug(signup.org_slug, "org_slug")
    _require_free(tx, signup.email)
    user = _new_user(signup)
    insert_user(tx, user)
    founding = found_org(tx, user, signup.org_name or user.label, signup.org_slug, "org_slug")
    org = founding.org
    blank = Key(ids.new_scoped_id("key", org.id), org.id, None, "First key", "owner", "test", user.id, clock.now())
    issued, minted = stage_first_secret(tx, blank)
    return Account(user, org, founding.project, issued.secret), [creation_of(user), *founding.changes, *minted]


def _with_deliverable_email(signup: Signup) -> Signup:
    return signup.model_copy(update={"email": checked("email", emails.deliverable, signup.email)})


def _new_user(signup: Signup) -> User:
    return replace(new_user(signup.email, signup.display_name), password_hash=passwords.hash_password(signup.password))


def _require_free(tx: Transaction, email: str) -> None:
    if find_by_email(tx, email):
        raise email_is_taken()
