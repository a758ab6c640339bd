"""The API's errors are written for programmers. This says the same things to a customer."""

import re
from collections.abc import Iterable

from tenantry.base.errors import Code, InvalidInput, Refusal

_BY_CODE = {
    Code.ORG_NOT_FOUND: "This organization does not exist, or you are not in it.",
    Code.PROJECT_NOT_FOUND: "This project does not exist, or you have no access to it.",
    Code.PROJECT_HIDDEN: "This project does not exist, or you have no access to it.",
    Code.KEY_NOT_FOUND: "This key does not exist, or you have no access to it.",
    Code.MEMBER_NOT_FOUND: "That person is no longer a member.",
    Code.OVERRIDE_NOT_FOUND: "That person's organization role already applies to this project.",
    Code.ALREADY_REVOKED: "This key was already revoked.",
    Code.SIGNUP_CLOSED: "You need an invite to sign up. Ask your team to invite you.",
    Code.IDEMPOTENCY_CONFLICT: "You already submitted this form. Review it, and submit it again if you meant to.",
    Code.PASSWORDS_OFF: "Password sign-in is turned off. Use another method on the sign-in page.",
    Code.INVITE_EMAIL_MISMATCH: "This invite is for another email address. Sign in with the address that was invited.",
    Code.CANNOT_START_FRESH: "You cannot replace an account whose email is verified. Change its password instead.",
    Code.SECOND_FACTOR_OFF: "Two-factor authentication is off. Set it up again from your account page.",
    Code.BODY_TOO_LARGE: "This form is too large. Shorten your text and try again.",
}
_TERMS = (
    (r"\benv(s?)\b", r"environment\1"),
    (r"^This token is not valid", "The provider's response is not valid"),
    (r"\banother audience\b", "another application"),
    (r"^is in the past.*", "choose a future date."),
    (r"^must be an ISO 8601 time.*", "choose a date."),
    (r"^(is|has|contains|belongs|applies|declares|does not) ", r"this \1 "),
)
_QUOTED = re.compile(r"((?<!\w)'[^']*'(?!\w)|“[^”]*”)")


def explain(refusal: Refusal) -> str:
    if isinstance(refusal, InvalidInput):
        if "cursor" in refusal.problems:
            return "This page link has expired. Go back to the first page."
        return " ".join(map(sentence, refusal.problems.values()))
    return _BY_CODE.get(refusal.code) or sentence(refusal.message.removeprefix(f"{refusal.field}: "))


def sentence(text: str) -> str:
    parts = _QUOTED.split(text)
    for term, plain in _TERMS:  # not inside what the person typed
        parts[::2] = [re.sub(term, plain, part) for part in parts[::2]]
    text = "".join(parts)
    return text[:1].upper() + text[1:]


def a(role: str) -> str:
    return f"{'the' if role == 'owner' else 'an' if role == 'admin' else 'a'} {role}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return "people" if noun == "person" else f"{noun}s"


def grouped(permissions: Iterable[str]) -> dict[str, list[str]]:
    """`jobs:read` and `jobs:write` are both under Jobs."""
    groups: dict[str, list[str]] = {}
    for name in permissions:
        groups.setdefault(name.rpartition(":")[0].replace("_", " ").capitalize() or "General", []).append(name)
    return groups
