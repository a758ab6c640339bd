from typing import Annotated, ClassVar

from pydantic import Field, StringConstraints, field_validator

from tenantry.base.validation.inputs import Email, Input, KeptName, KnownEmail, Name, Omittable, Slug
from tenantry.base.validation.patches import Patch
from tenantry.features.invites.inputs import Token

Password = Annotated[str, StringConstraints(min_length=8, max_length=256), Field(repr=False)]
GivenPassword = Annotated[str, Field(repr=False)]
PasswordIfAny = Annotated[
    Omittable[str], Field(repr=False, description="Required if you have a password. Otherwise, sign in again first.")
]
PasswordOrRecentSignIn = Annotated[
    Omittable[str], Field(repr=False, description="Not needed if you signed in within the last 10 minutes.")
]
GivenCode = Annotated[str, StringConstraints(max_length=100)]


def _none_if_blank(value: object) -> object:
    """A form sends its empty fields too."""
    return None if isinstance(value, str) and not value.strip() else value


class Signup(Input):
    email: KnownEmail  # a new one is held to more, unless an invite went to it
    password: Password
    display_name: Name | None = None
    org_name: Name | None = None
    org_slug: Slug | None = None
    invite_token: Annotated[
        Token | None, Field(description="Joins the inviting organization instead of creating one.")
    ] = None

    _blank = field_validator("display_name", "org_name", "org_slug", "invite_token", mode="before")(_none_if_blank)


class Login(Input):
    # Neither is held to the rules of sign-up: whatever is wrong gets the same 401.
    email: str
    password: GivenPassword
    code: GivenCode | None = None


class ResetRequest(Input):
    email: KnownEmail


class ResetConfirmation(Input):
    token: Token
    password: Password
    start_fresh: Annotated[
        bool,
        Field(description="If someone else created the account, moves its email address to a new user."),
    ] = False


class ProfileChanges(Patch):
    instead: ClassVar = {
        "email_verified": "To get a verification link, call POST /v1/auth/verify-email/resend.",
        "second_factor": "To turn it on or off, call POST /v1/me/totp or POST /v1/me/totp/disable.",
        "avatar_url": "This value comes from your sign-in provider.",
        **dict.fromkeys(("email", "pending_email"), "To change your email, call POST /v1/me/email."),
    }

    display_name: KeptName | None = None

    _blank = field_validator("display_name", mode="before")(_none_if_blank)


class PasswordChange(Input):
    current_password: PasswordIfAny = None
    password: Password


class EmailProof(Input):
    token: Token


class EmailChange(Input):
    email: Email
    password: GivenPassword
    code: GivenCode | None = None


class NewFactor(Input):
    password: PasswordOrRecentSignIn = None


class LoginRemoval(Input):
    password: PasswordOrRecentSignIn = None


class NewRecoveryCodes(Input):
    password: PasswordIfAny = None
    code: Annotated[
        GivenCode | None, Field(description="A two-factor code. Not needed if you entered one in the last 10 minutes.")
    ] = None


class FactorConfirmation(Input):
    code: GivenCode


class FactorRemoval(Input):
    password: PasswordIfAny = None
    code: GivenCode
