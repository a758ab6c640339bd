"""v1: signing up, in and out."""

from typing_extensions import TypedDict

from tenantry.access.callers import KeyHolder, Person
from tenantry.access.gate import Gate
from tenantry.access.requests import RequestContext
from tenantry.base.errors import Code
from tenantry.features.accounts import email_proof, resets, signup
from tenantry.features.accounts.inputs import EmailProof, Login, ResetConfirmation, ResetRequest, Signup
from tenantry.features.accounts.signing_in import usecases
from tenantry.features.keys.shapes import ApiKey, key_shape
from tenantry.features.orgs.shapes import Org, org_shape
from tenantry.features.projects.shapes import Project, project_shape
from tenantry.features.projects.views import view
from tenantry.records.metering.activity import with_last_use
from tenantry.records.roles import ProjectRole
from tenantry.records.stage.product import current_product
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

from .shapes import Accepted, Session, User, session_shape, user_shape

routes = Routes(V1)

NOT_SIGNED_IN = (Code.UNAUTHORIZED, Code.SECOND_FACTOR_REQUIRED, Code.USER_SUSPENDED, Code.PASSWORDS_OFF)


class Account(Session):
    org: Org
    project: Project | None
    api_key: str | None


class Whoami(TypedDict):
    user: User | None
    organization: Org | None
    project: Project | None
    key: ApiKey | None
    role: ProjectRole | None
    permissions: list[str]
    tier: str | None
    features: list[str]


@routes.post(
    "/v1/auth/signup",
    status=201,
    callers="anyone",
    refuses=[
        *(Code.SIGNUP_CLOSED, Code.EMAIL_TAKEN, Code.SLUG_INVALID, Code.SLUG_RESERVED, Code.SLUG_CONFLICT),
        *(Code.INVITE_NOT_FOUND, Code.INVITE_EXPIRED, Code.INVITE_EMAIL_MISMATCH, Code.LIMIT_REACHED),
        *(Code.MEMBER_LIMIT_REACHED, Code.ORG_SUSPENDED, Code.PASSWORDS_OFF),
    ],
)
def sign_up(context: RequestContext, body: Body[Signup]) -> Account:
    """Sign up.

    Creates a user, their organization, its default project and a first API key. The key's secret is in `api_key`.

    With `invite_token`, the user joins the inviting organization instead, and `project` and `api_key` are null.

    If email verification is required, no key is created, and an invited user's `org.role` is null until they confirm
    their email address.
    """
    done = signup.sign_up(context, body.read_as_attempt())
    return {
        **session_shape(done.session),
        "org": org_shape(done.org),
        "project": project_shape(done.project) if done.project else None,
        "api_key": done.key_secret,
    }


@routes.post("/v1/auth/login", callers="anyone", refuses=NOT_SIGNED_IN)
def log_in(context: RequestContext, body: Body[Login]) -> Session:
    """Sign in.

    Exchanges an email address and password for a session token that is valid for 12 hours.
    """
    return session_shape(usecases.log_in(context, body.read_as_attempt()))


@routes.post("/v1/auth/logout", status=204, callers="people")
def log_out(gate: Gate) -> None:
    """Sign out everywhere.

    Revokes all of your sessions and grants. Tokens issued by an external identity provider keep working.
    """
    usecases.log_out(gate.person())


@routes.post("/v1/auth/password-reset", status=202, callers="anyone", refuses=[Code.PASSWORDS_OFF])
def request_password_reset(context: RequestContext, body: Body[ResetRequest]) -> Accepted:
    """Request a password reset.

    Emails a link for choosing a new password.
    """
    resets.request_reset(context, body.read_as_attempt())
    return {"message": "If that email has an account, a link is on its way."}


@routes.post(
    "/v1/auth/password-reset/confirm",
    status=204,
    callers="anyone",
    refuses=[Code.USER_SUSPENDED, Code.PASSWORDS_OFF, Code.CANNOT_START_FRESH, Code.EMAIL_TAKEN, Code.EMAIL_UNPROVEN],
)
def confirm_password_reset(context: RequestContext, body: Body[ResetConfirmation]) -> None:
    """Reset a password.

    Sets a new password and revokes all existing sessions.
    """
    resets.confirm_reset(context, body.read_as_attempt())


@routes.post("/v1/auth/verify-email", status=204, callers="people", refuses=[Code.EMAIL_TAKEN])
def verify_email(gate: Gate, body: Body[EmailProof]) -> None:
    """Verify your email address.

    Takes the token from the emailed link. This also completes a change of email address.
    """
    email_proof.confirm_email(gate.person(), body.read().token)


@routes.post("/v1/auth/verify-email/resend", status=202, callers="people", refuses=[Code.MAIL_OFF])
def resend_email_proof(gate: Gate) -> Accepted:
    """Resend the verification email."""
    email_proof.resend_link(gate.person())
    return {"message": "If you have an unverified email address, we have sent it a verification link."}


@routes.get("/v1/whoami")
def whoami(gate: Gate) -> Whoami:
    """Get the current caller.

    Returns the user or API key making the request, with its current organization, project and permissions. This request
    doesn't count toward your quota.
    """
    caller, org, project = gate.current_scope()
    role = project.project_role if project else None
    only = caller.key.permissions if isinstance(caller, KeyHolder) else None
    return {
        "user": user_shape(caller.user) if isinstance(caller, Person) else None,
        "organization": org_shape(org.view) if org else None,
        "project": project_shape(view(project)) if project else None,
        "key": key_shape(*with_last_use(caller.tx, [caller.key])) if isinstance(caller, KeyHolder) else None,
        "role": role,
        "permissions": current_product(caller.tx).permissions_of(role, only),
        "tier": org.plan.name if org else None,
        "features": org.plan.features if org else [],
    }
