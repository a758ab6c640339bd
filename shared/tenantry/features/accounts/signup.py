"""A new person with a password, and in the same transaction the org that they found or join."""

from dataclasses import dataclass, replace

from tenantry.access.callers import Operator
from tenantry.access.commit import commit
from tenantry.access.credentials import sessions
from tenantry.access.credentials.operators import as_operator
from tenantry.access.credentials.sessions import Session
from tenantry.access.requests import RequestContext
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.base.validation import emails, slugs
from tenantry.base.validation.inputs import checked, parse
from tenantry.features.accounts import email_proof, passwords
from tenantry.features.accounts.inputs import Signup
from tenantry.features.invites.accepting import admit, open_invite, require_invitee
from tenantry.features.keys.issuing import stage_first_secret
from tenantry.features.projects.views import ProjectView
from tenantry.records.audit import Change
from tenantry.records.credentials.keys import Key
from tenantry.records.enterprise.sign_in_rules import policy_of
from tenantry.records.people.steps import PASSWORD, Steps
from tenantry.records.people.users import User, creation_of, insert_user, new_user, require_free_email
from tenantry.records.tenancy.founding import Founding, found_org
from tenantry.records.tenancy.orgs import Org, OrgView
from tenantry.records.tenancy.projects import Project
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
        raise Refusal(
            Code.SIGNUP_CLOSED, "Sign-up is by invite only. Use the link in your invite, or ask your team for one."
        )
    user, founding = _stage_account(context, signup, proven=False)
    key_secret, minted = (None, []) if settings().email_proof_required else _stage_first_key(context.tx, founding.org)
    session = _commit(context, user, [*founding.changes, *minted])
    project = ProjectView(founding.project, is_default=True, owner_id=user.id)
    return SignedUp(session, OrgView(founding.org, "owner"), project, key_secret)


def create_account(email: str, password: str, org_name: str | None = None, org_slug: str | None = None) -> Account:
    """For the operator, whom neither `Signup=invite` nor a rate limit stops, and whose word proves the email."""
    signup = parse(Signup, {"email": email, "password": password, "org_name": org_name, "org_slug": org_slug})

    def create(operator: Operator) -> Account:
        user, founding = _stage_account(operator, signup, proven=True)
        key_secret, minted = _stage_first_key(operator.tx, founding.org)
        operator.commit(creation_of(user), *founding.changes, *minted)
        return Account(user, founding.org, founding.project, key_secret)

    return as_operator(create)


def _sign_up_invited(context: RequestContext, signup: Signup, token: str) -> SignedUp:
    """An invite proves nothing, as its sender sees the token. Where proof is required, they join once they give it."""
    tx, waits = context.tx, settings().email_proof_required
    opened = open_invite(tx, token)
    if signup.email != opened.invite.email:
        signup = _with_deliverable_email(signup)
    user = replace(_new_user(context, signup), pending_invite_id=opened.invite.id if waits else None)
    if emails.same_mailbox(signup.email, opened.invite.email):
        require_free_email(tx, signup.email)
    require_invitee(tx, opened, user, signup.email)
    insert_user(tx, user)
    policy = policy_of(tx, opened.org.id)
    if waits:
        return SignedUp(_commit(context, user, []), OrgView(opened.org, None, policy), None, None)
    acceptance, changes = admit(tx, opened, user)
    role = "guest" if opened.project else acceptance.role
    return SignedUp(_commit(context, user, changes), OrgView(opened.org, role, policy), None, None)


def _commit(context: RequestContext, user: User, changes: list[Change]) -> Session:
    # Signed before the commit: if that failed after it, the key would never have been shown.
    session = sessions.open_session(user, Steps().passing(PASSWORD))
    send_link = email_proof.stage_link(context, user.id, user.email or "")
    commit(context.tx, user.id, context.request.id, creation_of(user), *changes)
    send_link()
    return session


def _stage_account(context: RequestContext, signup: Signup, *, proven: bool) -> tuple[User, Founding]:
    tx, signup = context.tx, _with_deliverable_email(signup)
    if signup.org_slug is not None:
        slugs.check_org_slug(signup.org_slug, "org_slug")
    require_free_email(tx, signup.email)
    user = replace(_new_user(context, signup), email_verified=proven)
    insert_user(tx, user)
    return user, found_org(tx, user, signup.org_name or user.label, signup.org_slug, "org_slug")


def _stage_first_key(tx: Transaction, org: Org) -> tuple[str, list[Change]]:
    blank = Key(ids.new_scoped_id("key", org.id), org.id, None, "First key", "owner", "test", org.owner_id, clock.now())
    issued, minted = stage_first_secret(tx, blank)
    return issued.secret, minted


def _with_deliverable_email(signup: Signup) -> Signup:
    return signup.model_copy(update={"email": checked("email", emails.deliverable, signup.email)})


def _new_user(context: RequestContext, signup: Signup) -> User:
    return replace(
        new_user(signup.email, signup.display_name), password_hash=passwords.new_hash(context, signup.password)
    )
