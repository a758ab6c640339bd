"""v1: one's own account."""

from tenantry.access.gate import Gate
from tenantry.base.errors import Code
from tenantry.features.accounts import email_proof, profile, usecases
from tenantry.features.accounts.inputs import EmailChange, PasswordChange, ProfileChanges
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

from .shapes import Accepted, Session, User, session_shape, user_shape

routes = Routes(V1, callers="people")


@routes.patch("/v1/me")
def update_me(gate: Gate, body: Body[ProfileChanges]) -> User:
    """Change your name. Member lists follow."""
    return user_shape(profile.update_profile(gate.person(), body.read()))


@routes.delete("/v1/me", status=204, refuses=[Code.OWNS_ORG])
def delete_me(gate: Gate) -> None:
    """Delete your own user."""
    usecases.delete_user(gate.person())


@routes.post("/v1/me/password", refuses=[Code.PASSWORDS_OFF])
def change_password(gate: Gate, body: Body[PasswordChange]) -> Session:
    """Change your password. Every earlier sign-in ends, this one too, so go on with the new token."""
    return session_shape(profile.change_password(gate.person(), body.read()))


@routes.post("/v1/me/email", status=202, refuses=[Code.PASSWORDS_OFF, Code.EMAIL_TAKEN, Code.MAIL_OFF])
def change_email(gate: Gate, body: Body[EmailChange]) -> Accepted:
    """Start a change of email. It completes when you prove the new address, through `/v1/auth/verify-email`."""
    email_proof.request_email_change(gate.person(), body.read())
    return {"message": "A link is on its way to the new address."}
