"""The rules for the slugs of projects and orgs. A slug is refused, never corrected."""

import re
import secrets
import unicodedata

from tenantry.base.errors import Code, Refusal
from tenantry.base.ids import is_id

DEFAULT = "default"
PATTERN = "[a-z0-9_-]{1,64}"
RULE = "use 1 to 64 lowercase letters, digits, hyphens (-) or underscores (_)."

# An org's slug starts the path of its tokens, so it cannot be a word that starts one of ours.
PATH_WORDS = frozenset({"api", "dashboard", "docs", "health", "orgs", "platform", "static", "upgrade", "v1"})
_SLUG = re.compile(PATTERN)


def is_slug(text: str) -> bool:
    return _SLUG.fullmatch(text) is not None


def check_project_slug(slug: str) -> None:
    _check(slug, "slug", reserved=slug == DEFAULT)


def check_org_slug(slug: str, field: str = "slug") -> None:
    _check(slug, field, reserved=_is_reserved_for_orgs(slug))


def taken(slug: str, field: str = "slug") -> Refusal:
    return Refusal(Code.SLUG_CONFLICT, f"{field}: '{slug}' is already taken. Choose another slug.", field=field)


def suggest_org_slugs(name: str) -> list[str]:
    """Slugs for an org that was given none, the best first. The last is all but sure to be free."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall("[a-z0-9]+", letters))[:48].rstrip("-")
    unique = f"{stem or 'org'}-{secrets.token_hex(4)}"
    return [stem, unique] if stem and not _is_reserved_for_orgs(stem) else [unique]


def _is_reserved_for_orgs(slug: str) -> bool:
    # An org is named by its id or its slug, so a slug must not pass for an id.
    return slug == DEFAULT or slug in PATH_WORDS or is_id("org", slug)


def _check(slug: str, field: str, *, reserved: bool) -> None:
    if not is_slug(slug):
        raise Refusal(Code.SLUG_INVALID, f"{field}: {RULE}", field=field)
    if reserved:
        raise Refusal(Code.SLUG_RESERVED, f"{field}: '{slug}' is reserved. Choose another slug.", field=field)
