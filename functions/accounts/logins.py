"""v1: one's own logins, and two-factor authentication."""

from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.base.errors import Code
from tenantry.features.accounts import own_logins, second_factor
from tenantry.features.accounts.inputs import (
    FactorConfirmation,
    FactorRemoval,
    LoginRemoval,
    NewFactor,
    NewRecoveryCodes,
)
from tenantry.features.accounts.own_logins import OwnLogin
from tenantry.web.lists import List
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, OptionalBody

routes = Routes(V1, callers="people")

_NOT_CONFIRMED = (Code.PASSWORDS_OFF, Code.RECENT_SIGN_IN_REQUIRED)


class RemovedLogin(TypedDict):
    id: str
    removed: bool


class Totp(TypedDict):
    secret: str
    uri: str


class RecoveryCodes(TypedDict):
    recovery_codes: list[str]


@routes.get("/v1/me/logins")
def list_logins(gate: Gate) -> List[OwnLogin]:
    """List your sign-in methods.

    Returns your password sign-in and the providers that you have connected.
    """
    return {"data": own_logins.logins_of(gate.tx, gate.person().user), "next_cursor": None}


@routes.delete("/v1/me/logins/{login_id}", refuses=[*_NOT_CONFIRMED, Code.LOGIN_NOT_FOUND, Code.LAST_LOGIN])
def remove_login(gate: Gate, login_id: str, body: OptionalBody[LoginRemoval]) -> RemovedLogin:
    """Remove a sign-in method.

    Sessions that were started with this method are revoked.
    """
    own_logins.remove_login(gate.account_holder(), login_id, body.read().password)
    return {"id": login_id, "removed": True}


@routes.post("/v1/me/totp", refuses=[*_NOT_CONFIRMED, Code.EMAIL_UNPROVEN, Code.SECOND_FACTOR_ON])
def begin_totp(gate: Gate, body: OptionalBody[NewFactor]) -> Totp:
    """Set up two-factor authentication.

    Returns a secret for an authenticator app. Signing in doesn't require a code until you confirm the setup.
    """
    enrolment = second_factor.begin(gate.account_holder(), body.read().password)
    return {"secret": enrolment.secret, "uri": enrolment.uri}


@routes.post("/v1/me/totp/confirm", refuses=[Code.PASSWORDS_OFF, Code.SECOND_FACTOR_ON, Code.SECOND_FACTOR_OFF])
def confirm_totp(gate: Gate, body: Body[FactorConfirmation]) -> RecoveryCodes:
    """Turn on two-factor authentication.

    Confirms the setup with a code from your authenticator app. Your other sessions are revoked.
    """
    return {"recovery_codes": second_factor.confirm(gate.account_holder(), body.read().code)}


@routes.post("/v1/me/totp/recovery-codes", refuses=[*_NOT_CONFIRMED, Code.SECOND_FACTOR_OFF])
def replace_recovery_codes(gate: Gate, body: Body[NewRecoveryCodes]) -> RecoveryCodes:
    """Replace your recovery codes.

    Your old codes stop working.
    """
    person, given = gate.account_holder(), body.read()
    return {"recovery_codes": second_factor.replace_recovery_codes(person, given.password, given.code)}


@routes.post("/v1/me/totp/disable", status=204, refuses=[*_NOT_CONFIRMED, Code.SECOND_FACTOR_OFF])
def disable_totp(gate: Gate, body: Body[FactorRemoval]) -> None:
    """Turn off two-factor authentication."""
    second_factor.disable(gate.account_holder(), body.read())
