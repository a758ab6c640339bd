"""Email addresses. One is stored as it was typed, so a domain such as grünhof.example can have two spellings."""

import re
import unicodedata
from functools import cache
from types import ModuleType

_SHAPE = re.compile(r'[^\s@<>()\[\]\\,;:"]{1,64}@[\w-]+(\.[\w-]+)+')
_LONGEST = 254


def normalize(text: str) -> str:
    """Takes every address that an account can have, and so is for looking one up. A new one needs `deliverable`."""
    visible = "".join(character for character in text if unicodedata.category(character) != "Cf").strip()
    local, at, domain = visible.rpartition("@")
    email = local + at + unicodedata.normalize("NFC", domain)
    # Outside NFC, letters such as the Kelvin sign would lower-case into someone else's address.
    plain = email.isprintable() and unicodedata.is_normalized("NFC", local)
    if len(email) > _LONGEST or not plain or not _SHAPE.fullmatch(email):
        raise ValueError("must be an email address, such as ana@example.com")
    return email.lower()


def deliverable(text: str) -> str:
    """Only what SES can send to and a browser will submit."""
    local, _, domain = normalize(text).partition("@")
    if foreign := next((character for character in local if not character.isascii()), None):
        where = f"contains '{foreign}' (U+{ord(foreign):04X}) before the @"
        raise ValueError(f"{where}. We can only send email to addresses that use ASCII characters there")
    try:
        checked = _validator().validate_email(f"{local}@{domain}", check_deliverability=False)
    except ValueError as error:
        raise ValueError(f"is not a valid email address. {str(error).rstrip('.')}") from None
    return f"{local}@{domain if domain.isascii() else checked.domain}"


def spellings(email: str) -> list[str]:
    """Those of the same mailbox: this one first, and then with the domain in Unicode and in ASCII."""
    return list(dict.fromkeys((email, *_in_unicode_and_ascii(email))))


def in_ascii(email: str) -> str:
    return _in_unicode_and_ascii(email)[1]


def same_mailbox(one: str | None, other: str) -> bool:
    return one is not None and in_ascii(one) == in_ascii(other)


def _in_unicode_and_ascii(email: str) -> tuple[str, str]:
    local, _, domain = email.rpartition("@")
    if domain.isascii() and "xn--" not in domain:
        return email, email
    try:
        checked = _validator().validate_email(f"a@{domain}", check_deliverability=False)
    except ValueError:
        return email, email
    return f"{local}@{checked.domain}", f"{local}@{checked.ascii_domain}"


@cache
def _validator() -> ModuleType:
    import email_validator  # slow to load, and most requests carry no new address

    email_validator.SPECIAL_USE_DOMAIN_NAMES.clear()  # teams test with .test and .local
    return email_validator
