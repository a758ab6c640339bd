"""What came of a SAML response, sealed for the way from the IdP's POST to a GET that has the browser's cookies."""

import json
from dataclasses import asdict

from tenantry.base.crypto import sealing
from tenantry.features.sso.protocols.assertions import Assertion, Attempt, SignInFailed


class AlreadyRecorded(SignInFailed):
    """It was recorded when the response came."""


def seal(attempt_id: str, verdict: Assertion | SignInFailed) -> str:
    content = asdict(verdict) if isinstance(verdict, Assertion) else str(verdict)[:500]
    return sealing.seal(f"sso verdict {attempt_id}", json.dumps(content, ensure_ascii=False).encode(errors="replace"))


def assertion_in(sealed: str, attempt: Attempt) -> Assertion:
    plain = sealing.unseal(f"sso verdict {attempt.id}", sealed)
    content = json.loads(plain) if plain else None
    if isinstance(content, str):
        raise AlreadyRecorded(content)
    if content is None or content["org_id"] != attempt.org_id:
        raise SignInFailed("This response does not match the sign-in that was started in this browser. Try again.")
    return Assertion(**content)
