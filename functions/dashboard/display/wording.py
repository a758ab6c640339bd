"""The API's refusals are written for programmers. These are the same things in the words of the pages."""

import re
from collections.abc import Iterable

from tenantry.base.errors import Code, InvalidInput, Refusal

_BY_CODE = {
    Code.ORG_NOT_FOUND: "This organization does not exist, or you are not in it.",
    Code.PROJECT_NOT_FOUND: "This project does not exist, or you have no access to it.",
    Code.PROJECT_HIDDEN: "This project does not exist, or you have no access to it.",
    Code.KEY_NOT_FOUND: "This key does not exist, or you have no access to it.",
    Code.MEMBER_NOT_FOUND: "That person is no longer here.",
    Code.OVERRIDE_NOT_FOUND: "That person already has their organization role here.",
    Code.ALREADY_REVOKED: "This key was already revoked.",
    Code.SIGNUP_CLOSED: "Accounts here are by invite only. Ask your team for an invite.",
    Code.IDEMPOTENCY_CONFLICT: "This form was already sent once. Check it, and send it again if you mean to.",
    Code.PASSWORDS_OFF: "Passwords are turned off here. Use the button on the sign-in page.",
    Code.INVITE_EMAIL_MISMATCH: "This invite is for another email address. Sign in with the one that was invited.",
    Code.CANNOT_START_FRESH: "This account has since been confirmed as yours, so its password can only be changed.",
    Code.SECOND_FACTOR_OFF: "Two-factor authentication is off, and is not being set up. Start again from your account.",
    Code.BODY_TOO_LARGE: "That is more text than a form can take.",
}
_TERMS = (
    (r"\borg(s?)\b", r"organization\1"),
    (r"\benv(s?)\b", r"environment\1"),
    (r"\bPromote another( project)?", "Make another project the default"),
    (r"\bmanage overrides\b", "give someone a role in one project"),
    (r"^This token is not valid", "The provider's answer is not valid"),
    (r"\banother audience\b", "another application"),
    (r"\btier\b", "plan"),
    (r"\bthis stage\b", "this service"),
    (r"^The data store is not answering", "Our database is not answering"),
    (r"^should have at least 1 character\.", "cannot be empty."),
    (r"^should be greater than or equal to", "must be at least"),
    (r"^should be less than or equal to", "must be at most"),
    (r"^should\b", "must"),
    (r"^is in the past.*", "choose a day that has not passed."),
    (r"^must be an ISO 8601 time.*", "choose a day."),
    (r"^is ", "this is "),
    (r"^(already has|has|holds|takes) ", r"this \1 "),
)
_QUOTED = re.compile(r"((?<!\w)'[^']*'(?!\w)|“[^”]*”)")


def explain(refusal: Refusal) -> str:
    if isinstance(refusal, InvalidInput):
        if "cursor" in refusal.problems:
            return "This link to a later page no longer works. Start again from the first page."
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
