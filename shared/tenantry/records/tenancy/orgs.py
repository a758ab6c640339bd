"""Organizations and the guards of their slugs."""

import json
from dataclasses import dataclass

from tenantry.base import ids
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import slugs
from tenantry.records.audit import Change
from tenantry.records.enterprise.sign_in_rules import SignInPolicy
from tenantry.records.roles import Role
from tenantry.records.stage.directory import DIRECTORY_ENTRY, entry_for
from tenantry.records.tombstones import TOMBSTONE, add_tombstone
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Org:
    """The owner and the default project are each one pointer, so there cannot be two of either."""

    id: str
    name: str
    slug: str
    tier: str
    owner_id: str
    default_project_id: str
    created_at: Timestamp
    # Only the operator sets these.
    suspended: bool = False
    limits_json: str | None = None
    external_id: str | None = None
    metadata_json: str | None = None  # no customer sees it


@dataclass(frozen=True)
class OrgView:
    org: Org
    role: Role | None  # the caller's; a project key has none
    sign_in_policy: SignInPolicy = "any"


@dataclass(frozen=True)
class OrgSlug:
    slug: str
    org_id: str


@dataclass(frozen=True)
class ExternalId:
    external_id: str
    org_id: str


ORG = Kind("org", Org, key=("{id}", "org"), added={2: ("suspended", "limits_json", "external_id", "metadata_json")})
ORG_SLUG = Kind("org_slug", OrgSlug, key=("slug#{slug}", "org"))
EXTERNAL_ID = Kind("external_id", ExternalId, key=("external#{external_id}", "org"))


def org_at(org_id: str) -> Ref[Org]:
    return ORG.at(id=org_id)


def find_org_id(tx: Transaction, id_or_slug: str) -> str | None:
    if ids.is_id("org", id_or_slug):
        return id_or_slug
    guard = tx.get(ORG_SLUG.at(slug=id_or_slug)) if slugs.is_slug(id_or_slug) else None
    return guard.org_id if guard else None


def find_by_external_id(tx: Transaction, external_id: str) -> str | None:
    guard = tx.get(EXTERNAL_ID.at(external_id=external_id))
    return guard.org_id if guard else None


def external_id_of(tx: Transaction, org_id: str) -> str | None:
    """Also of an org that is deleted and not yet swept."""
    holder = tx.peek(org_at(org_id)) or tx.peek(TOMBSTONE.at(id=org_id))
    return holder.external_id if holder else None


def insert_org(tx: Transaction, org: Org) -> None:
    tx.put(ORG, org)
    tx.put(ORG_SLUG, OrgSlug(org.slug, org.id))
    tx.put(DIRECTORY_ENTRY, entry_for("orgs", org.id), overwrite=True)


def replace_org(tx: Transaction, before: Org, after: Org) -> None:
    tx.put(ORG, after)
    if after.slug != before.slug:
        tx.delete_at(ORG_SLUG.at(slug=before.slug))
        tx.put(ORG_SLUG, OrgSlug(after.slug, after.id))
    if after.external_id != before.external_id:
        if before.external_id:
            tx.delete_at(EXTERNAL_ID.at(external_id=before.external_id))
        if after.external_id:
            tx.put(EXTERNAL_ID, ExternalId(after.external_id, after.id))


def remove_org(tx: Transaction, org: Org, deleted_by: str | None = None) -> None:
    """`deleted_by` is for an org that still has projects, which the sweep then deletes in that name."""
    tx.delete(ORG, org)
    tx.delete_at(ORG_SLUG.at(slug=org.slug))
    tx.delete(DIRECTORY_ENTRY, entry_for("orgs", org.id))
    if org.external_id:
        tx.delete_at(EXTERNAL_ID.at(external_id=org.external_id))
    add_tombstone(tx, org.id, deleted_by=deleted_by, external_id=org.external_id)


def update_of(before: Org, after: Org) -> Change:
    """The org's admins read its log, so that tells only that the metadata changed."""
    old, new = (
        {name: getattr(org, name) for name in ("name", "slug", "tier", "suspended", "external_id")}
        | {"limits": json.loads(org.limits_json or "{}")}
        for org in (before, after)
    )
    if after.metadata_json != before.metadata_json:
        new["metadata_changed"] = True
    return Change("org.updated", after.id, after.id, before=old, after=new)


def org_is_suspended() -> Refusal:
    return Refusal(Code.ORG_SUSPENDED, "This organization is suspended. Contact support.", final=True)
