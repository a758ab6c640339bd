"""One sign-in at an IdP: our request, and what the IdP says of the person."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field

from tenantry.access.providers.identity import digest_of, email_or_none
from tenantry.base.validation import names

_MOST_SHOWN, _LONGEST_SHOWN = 15, 120  # they travel in an address


class SignInFailed(Exception):
    """Its text is the cause, in words for the org's owner."""


def refused_with(reason: str) -> SignInFailed:
    """A refusal is not signed, so a stranger could have written it."""
    return SignInFailed(
        "The identity provider denied the sign-in. "
        f"The reason given is unsigned, so treat it with caution: {reason[:200]!a}"
    )


@dataclass(frozen=True)
class Attempt:
    """The browser keeps it, sealed. An answer counts only if it names this id, and comes to that browser."""

    id: str
    org_id: str
    then: str
    is_test: bool = False
    verifier: str = field(default_factory=secrets.token_urlsafe, repr=False)


def new_attempt_id(connection_id: str) -> str:
    """SAML's answer comes with no cookie, so the id itself tells which connection was asked."""
    return f"{connection_id}_{secrets.token_hex(16)}"


def connection_id_in(attempt_id: str) -> str:
    return attempt_id.rpartition("_")[0]


@dataclass(frozen=True)
class Assertion:
    attempt_id: str
    org_id: str
    subject: str
    email: str
    name: str | None
    sent: dict[str, str]  # the attributes as they came, for the test page

    @property
    def connection_id(self) -> str:
        return connection_id_in(self.attempt_id)

    @property
    def digest(self) -> str:
        return digest_of("sso", self.connection_id, self.subject)


def assertion_from(
    attempt_id: str, org_id: str, subject: str | None, emails: Iterable[object], name: object, sent: dict[str, object]
) -> Assertion:
    """With no lasting `subject`, the email is the subject."""
    email = next(filter(None, map(email_or_none, emails)), None)
    if email is None:
        came = ", ".join(each[-60:] for each in list(sent)[:_MOST_SHOWN]) or "none"
        raise SignInFailed(f"The identity provider did not send an email address. It sent these attributes: {came}.")
    if len(subject or "") > 500:
        raise SignInFailed("The identity provider sent a user ID that is longer than 500 characters.")
    shown = {_short(key): _short(str(value)) for key, value in list(sent.items())[:_MOST_SHOWN]}
    cleaned = names.cleaned(_short(name)) if isinstance(name, str) else None
    return Assertion(attempt_id, org_id, subject or email, email, cleaned or None, shown)


def _short(text: str) -> str:
    return text.encode(errors="replace")[:_LONGEST_SHOWN].decode(errors="ignore")
