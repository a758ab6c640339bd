from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tenantry.access import visibility
from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.access.idempotency import IdempotentCall
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import slugs
from tenantry.base.validation.inputs import given, to_json_or_none
from tenantry.base.validation.paging import LARGEST_PAGE, Page, paginate
from tenantry.features.operator import directory, users
from tenantry.features.operator.inputs import NewManagedOrg, OrgFilter, OrgSettings
from tenantry.features.product.usecases import require_offered, stored_product
from tenantry.records.audit import Change
from tenantry.records.credits.closing import close_org
from tenantry.records.people.users import user_at
from tenantry.records.stage.directory import listed_ids
from tenantry.records.tenancy.billing import billing_at, billing_id_of, find_by_billing_id, set_billing_id
from tenantry.records.tenancy.founding import found_org
from tenantry.records.tenancy.orgs import Org, find_by_external_id, find_org_id, org_at, replace_org, update_of
from tenantry.records.tenancy.plans import Plan, plan_of
from tenantry.table import tallies
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class OrgReport:
    org: Org
    plan: Plan
    projects: int
    members: int
    owner_email: str | None
    owner_name: str | None
    billing_id: str | None = None


def enter_org(operator: Operator, id_or_slug: str) -> Access:
    org_id = find_org_id(operator.tx, id_or_slug)
    access = visibility.org(operator, org_id) if org_id else None
    if access is None:
        raise Refusal(Code.ORG_NOT_FOUND, f"Organization '{id_or_slug[:100]}' not found. Check its ID or slug.")
    return access


def get_org(operator: Operator, id_or_slug: str) -> OrgReport:
    return _reports(operator.tx, [enter_org(operator, id_or_slug).org])[0]


def list_orgs(operator: Operator, wanted: OrgFilter) -> Page[OrgReport]:
    page = paginate("all orgs", wanted, partial(_candidates, operator.tx, wanted), lambda org: org.id, wanted.matches)
    return Page(_reports(operator.tx, page.items), page.next_cursor)


def create_org(operator: Operator, new: NewManagedOrg) -> OrgReport:
    tx = operator.tx
    if new.slug is not None:
        slugs.check_org_slug(new.slug)
    retry = IdempotentCall(operator, OrgReport, new.owner_id, new)
    if first := retry.first_answer():
        return first
    owner = users.find_user(tx, new.owner_id)
    if new.tier is not None:
        require_offered(stored_product(operator), "tier", new.tier)
    tier = new.tier or stored_product(operator).default_plan
    founding = found_org(tx, owner, new.name, new.slug, tier=tier, environment=new.environment)
    org, changes = stage_settings(operator, founding.org, new)
    created = OrgReport(org, plan_of(tx, org), 1, 1, owner.email, owner.display_name, new.billing_id)
    retry.remember(created)
    operator.commit(*founding.changes, *changes)
    return created


def update_org(operator: Operator, id_or_slug: str, settings: OrgSettings) -> OrgReport:
    """A lower limit deletes nothing; it only stops what would be new."""
    before = enter_org(operator, id_or_slug).org
    after, changes = stage_settings(operator, before, settings)
    (report,) = _reports(operator.tx, [after])
    if changes:
        operator.commit(*changes)
    return replace(report, billing_id=given(settings).get("billing_id", report.billing_id))


def delete_org(operator: Operator, id_or_slug: str) -> Org:
    """Nothing of an org counts without it, so its projects and keys end now, and the sweep removes them."""
    org = enter_org(operator, id_or_slug).org
    operator.commit(close_org(operator.tx, org, deleted_by=operator.id))
    return org


def stage_settings(operator: Operator, before: Org, settings: OrgSettings | NewManagedOrg) -> tuple[Org, list[Change]]:
    fields = given(settings)
    stored: dict[str, Any] = {name: fields[name] for name in ("tier", "suspended", "external_id") if name in fields}
    stored |= {
        f"{name}_json": to_json_or_none(fields[name] or None) for name in ("limits", "metadata") if name in fields
    }
    after = replace(before, **stored)
    if after.tier != before.tier:
        require_offered(stored_product(operator), "tier", after.tier)
    if after.limits_json != before.limits_json and settings.limits and settings.limits.upgrade_to:
        require_offered(stored_product(operator), "limits.upgrade_to", settings.limits.upgrade_to)
    if after.external_id not in (None, before.external_id) and find_by_external_id(operator.tx, fields["external_id"]):
        raise Refusal(
            Code.EXTERNAL_ID_TAKEN, "external_id: already belongs to another organization.", field="external_id"
        )
    replace_org(operator.tx, before, after)
    change = update_of(before, after)
    if "billing_id" in fields and set_billing_id(operator.tx, after.id, settings.billing_id):
        return after, [replace(change, after=change.after | {"billing_changed": True})]  # customers read the log
    return after, [change] if after != before else []


def _candidates(tx: Transaction, wanted: OrgFilter, after: str | None) -> Iterator[Org]:
    """A filter on something unique reads one org."""
    if wanted.billing_id is not None:
        only = find_by_billing_id(tx, wanted.billing_id)
    elif wanted.external_id is not None:
        only = find_by_external_id(tx, wanted.external_id)
    elif wanted.slug is not None:
        only = find_org_id(tx, wanted.slug)
    else:
        batch = LARGEST_PAGE if wanted.q or wanted.tier else wanted.limit + 1
        return directory.existing(tx, listed_ids("orgs", after, batch), org_at, batch)
    return directory.existing(tx, [only] if only and only > (after or "") else [], org_at, 1)


def _reports(tx: Transaction, orgs: Sequence[Org]) -> list[OrgReport]:
    for org in orgs:
        tx.expect(user_at(org.owner_id), tallies.tally_at(org.id, "projects"), tallies.tally_at(org.id, "members"))
        tx.expect(billing_at(org.id))

    def report(org: Org) -> OrgReport:
        owner = tx.peek(user_at(org.owner_id))
        counts = tallies.current(tx, org.id, "projects"), tallies.current(tx, org.id, "members")
        contact = (owner.email, owner.display_name) if owner else (None, None)
        return OrgReport(org, plan_of(tx, org), *counts, *contact, billing_id_of(tx, org.id))

    return list(map(report, orgs))
