"""v1: one's own account."""

from tenantry.access.gate import Gate
from tenantry.base.errors import Code
from tenantry.features.accounts import email_proof, profile
from tenantry.features.accounts.inputs import (
    EmailChange,
    PasswordChange,
    ProfileChanges,
)
from tenantry.features.privacy import leaving
from tenantry.features.privacy.personal_data import PersonalData, personal_data
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody

from .shapes import Accepted, Session, User, session_shape, user_shape

routes = Routes(V1, callers="people")


@routes.patch("/v1/me")
def update_me(gate: Gate, body: PatchBody[ProfileChanges]) -> User:
    """Update your name.

    Member lists show the new name too.
    """
    person = gate.person_with_own_login("change your name")
    return user_shape(profile.update_profile(person, body.read_over(lambda: user_shape(person.user))))


@routes.delete("/v1/me", status=204, refuses=[Code.OWNS_ORG])
def delete_me(gate: Gate) -> None:
    """Delete your account.

    Deletes your user and erases your name and email address.
    """
    person = gate.account_holder()
    leaving.delete_user(person, person.user)


@routes.post(
    "/v1/me/password",
    refuses=[Code.PASSWORDS_OFF, Code.RECENT_SIGN_IN_REQUIRED, Code.EMAIL_UNPROVEN, Code.EMAIL_TAKEN],
)
def change_password(gate: Gate, body: Body[PasswordChange]) -> Session:
    """Change your password.

    Also sets a first password if you don't have one. All of your sessions are revoked, including this one, so use the
    new token from the response.
    """
    return session_shape(profile.change_password(gate.account_holder(), body.read()))


@routes.post(
    "/v1/me/email",
    status=202,
    refuses=[Code.PASSWORDS_OFF, Code.EMAIL_TAKEN, Code.MAIL_OFF, Code.SECOND_FACTOR_REQUIRED],
)
def change_email(gate: Gate, body: Body[EmailChange]) -> Accepted:
    """Change your email address.

    The change takes effect once you verify the new address with `POST /v1/auth/verify-email`.
    """
    if email_proof.request_email_change(gate.account_holder(), body.read()) == "cancelled":
        return {"message": "Your email change was cancelled."}
    return {"message": "We have sent a verification link to the new address."}


@routes.get("/v1/me/export")
def export_me(gate: Gate) -> PersonalData:
    """Export your data.

    Returns the data stored about you, except secrets.
    """
    person = gate.person_with_own_login("download your data")
    return personal_data(person.tx, person.user)
