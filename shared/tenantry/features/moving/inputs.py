"""The columns of each file. `id` keeps the id that a row had in the stage that exported it."""

import re
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tenantry.base import ids
from tenantry.base.validation import names
from tenantry.base.validation.inputs import Input, KnownEmail, Metadata, Name, Time
from tenantry.features.accounts import password_hashes
from tenantry.features.keys.inputs import KeyByHash
from tenantry.features.moving import totp
from tenantry.features.operator.inputs import ExternalId
from tenantry.features.product.inputs import PlanLimits
from tenantry.features.projects.inputs import NewProject
from tenantry.records.people.logins import MOST_OUTSIDE_LOGINS
from tenantry.records.roles import OrgRole
from tenantry.records.tenancy.projects import Environment


def _check_id(prefix: ids.Prefix | Literal["key"], text: str) -> str:
    if not (ids.is_scoped_id(prefix, text) if prefix == "key" else ids.is_id(prefix, text)):
        raise ValueError(
            f"must be a Tenantry ID that starts with {prefix}_. Omit it unless the file came from export-stage"
        )
    return text


def _check_intact(text: str) -> str:
    if re.fullmatch(r"[0-9]+\.0|[0-9]([.,][0-9]+)?E\+[0-9]+", text):
        raise ValueError(
            f"'{text}' looks like an ID that a spreadsheet converted to a number. Export the column as text"
        )
    return text


def _usable_hash(text: str) -> str | None:
    return None if text.startswith("!") else password_hashes.check(text)  # Django's way to say "no password"


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value  # GitHub's ids are numbers


UserId = Annotated[str, AfterValidator(partial(_check_id, "usr"))]
OrgId = Annotated[str, AfterValidator(partial(_check_id, "org"))]
ProjectId = Annotated[str, AfterValidator(partial(_check_id, "prj"))]
KeyId = Annotated[str, AfterValidator(partial(_check_id, "key"))]
OwnId = Annotated[ExternalId, AfterValidator(_check_intact)]
Reference = OwnId
"""A row's external id, or its id."""

_Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class IdentityCell(Input):
    issuer: Annotated[str, Field(max_length=500)]
    subject: Annotated[Annotated[str, Field(min_length=1, max_length=255)] | None, BeforeValidator(_as_text)] = None
    digest: _Sha256 | None = None  # all that a stage knows of a subject

    @model_validator(mode="after")
    def _names_one_person(self) -> Self:
        if (self.subject is None) == (self.digest is None):
            raise ValueError("must have either a subject or a digest")
        return self


class _MayBeExported(Input):
    @model_validator(mode="before")
    @classmethod
    def _with_clean_names(cls, row: object) -> object:
        """An earlier release stored names that are refused today, and a stage must be able to move all the same."""
        if not (isinstance(row, dict) and row.get("id")):
            return row
        given = (field for field in ("name", "display_name") if isinstance(row.get(field), str))
        return row | {field: names.cleaned(row[field]) or "Unnamed" for field in given}


class UserRow(_MayBeExported):
    external_id: OwnId | None = None
    email: KnownEmail | None = None
    display_name: Name | None = None
    email_verified: bool = False
    password_hash: Annotated[Annotated[str, AfterValidator(_usable_hash)] | None, Field(repr=False)] = None
    totp_secret: Annotated[Annotated[str, AfterValidator(totp.check)] | None, Field(repr=False)] = None
    suspended: bool = False
    created_at: Time | None = None
    identities: Annotated[list[IdentityCell], Field(max_length=MOST_OUTSIDE_LOGINS)] | None = None
    id: UserId | None = None
    avatar_url: Annotated[str, Field(pattern="^https://", max_length=500)] | None = None
    shares_email: bool = False
    recovery_code_hashes: list[_Sha256] = Field(default=[], max_length=10, repr=False)


class OrgRow(_MayBeExported):
    external_id: OwnId | None = None
    name: Name
    owner: Reference
    slug: str | None = None
    tier: str | None = None
    billing_id: ExternalId | None = None
    environment: Environment = "live"
    created_at: Time | None = None
    suspended: bool = False
    limits: PlanLimits | None = None
    metadata: Metadata | None = None
    id: OrgId | None = None
    default_project_id: ProjectId | None = None


class MemberRow(Input):
    org: Reference
    user: Reference
    role: OrgRole


class ProjectRow(_MayBeExported, NewProject):
    org: Reference
    owner: Reference | None = None
    created_at: Time | None = None
    id: ProjectId | None = None


class OverrideRow(Input):
    project_id: str
    user: Reference
    role: Literal["admin", "member", "viewer", "no_access"]


class KeyRow(_MayBeExported, KeyByHash):
    org: Reference | None = None
    created_by: Reference | None = None
    created_at: Time | None = None
    org_key: bool = False
    primary: bool = False
    id: KeyId | None = None
    previous_hash: Annotated[Annotated[str, Field(pattern="^([0-9a-f]{64}){1,2}$")] | None, Field(repr=False)] = None
    grace_expires_at: Time | None = None
