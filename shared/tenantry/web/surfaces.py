"""The four faces of the one API, and what each calls an error."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from tenantry.base.errors import Code


class Wording(NamedTuple):
    status: int
    code: str


Translations = Mapping[Code | tuple[Code, str], Wording]
"""By the error's code, or by its code and field."""


@dataclass(frozen=True)
class Surface:
    name: str
    accepts_keys: bool
    translations: Translations

    def translating(self, more: Translations) -> Self:
        return replace(self, translations={**self.translations, **more})

    def wording_of(self, code: Code, field: str | None = None) -> Wording:
        specific = self.translations.get((code, field or ""))
        return specific or self.translations.get(code) or Wording(code.status, code.value)


_NOT_FOUND = Wording(404, "not_found")

V1 = Surface(
    "v1",
    accepts_keys=True,
    translations={
        Code.ORG_NOT_FOUND: _NOT_FOUND,
        Code.PROJECT_NOT_FOUND: _NOT_FOUND,
        Code.PROJECT_HIDDEN: _NOT_FOUND,
        Code.KEY_NOT_FOUND: _NOT_FOUND,
        Code.USER_NOT_FOUND: _NOT_FOUND,
        Code.WEBHOOK_NOT_FOUND: _NOT_FOUND,
        Code.MEMBER_NOT_FOUND: Wording(404, "member_not_in_org"),
        Code.CANNOT_MODIFY_OWNER: Wording(409, "cannot_override_owner"),
        Code.CANNOT_REMOVE_OWNER: Wording(409, "cannot_override_owner"),
    },
)
ADMIN = Surface(
    "admin",
    accepts_keys=False,
    translations={
        Code.NO_ACTIVE_ORG: Wording(404, "account_not_found"),
        Code.ORG_NOT_FOUND: Wording(404, "account_not_found"),
        Code.PROJECT_NOT_FOUND: _NOT_FOUND,
        Code.PROJECT_HIDDEN: _NOT_FOUND,
        Code.SLUG_CONFLICT: Wording(400, "slug_conflict"),
    },
)
PLATFORM = Surface(
    "platform",
    accepts_keys=False,
    translations={
        Code.PROJECT_HIDDEN: Wording(403, "forbidden"),
        Code.CANNOT_DELETE_LAST_PROJECT: Wording(409, "last_project"),
    },
)
TOKENS = Surface(
    "tokens",
    accepts_keys=True,
    translations={
        Code.PROJECT_HIDDEN: Wording(404, "project_not_found"),
        Code.KEY_NOT_FOUND: Wording(404, "token_not_found"),
    },
)
