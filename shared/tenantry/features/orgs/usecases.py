from collections.abc import Iterable
from dataclasses import replace
from itertools import dropwhile

from tenantry.access import visibility
from tenantry.access.admission import Access
from tenantry.access.callers import Person
from tenantry.access.idempotency import IdempotentCall
from tenantry.access.rights import Action
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.base.validation import slugs
from tenantry.base.validation.inputs import check_renaming, given
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.orgs import policy
from tenantry.features.orgs.inputs import NewOrg, OrgChanges
from tenantry.records.credits.closing import close_org
from tenantry.records.enterprise.sign_in_rules import policy_of
from tenantry.records.tenancy.founding import found_org
from tenantry.records.tenancy.orgs import OrgView, find_org_id, replace_org, update_of
from tenantry.records.tenancy.projects import deletion_of, project_at, remove_project
from tenantry.table import tallies


def list_orgs(orgs: Iterable[Access], paging: Paging) -> Page[OrgView]:
    views = sorted((each.view for each in orgs), key=lambda view: view.org.id)
    return paginate(
        "orgs", paging, lambda after: dropwhile(lambda view: view.org.id <= (after or ""), views), lambda v: v.org.id
    )


def may_create_org(person: Person) -> bool:
    """Anyone with an outside identity can sign in, so a first org of their own would be a way around the invite."""
    return settings().open_signup or next(visibility.all_orgs(person), None) is not None


def create_org(person: Person, new: NewOrg) -> OrgView:
    if not may_create_org(person):
        raise Refusal(
            Code.SIGNUP_CLOSED, "This service is by invite only. Accept an invite before you create an organization."
        )
    person.require_proven_email()
    if new.slug is not None:
        slugs.check_org_slug(new.slug)
    retry = IdempotentCall(person, OrgView, person.id, new)
    if first := retry.first_answer():
        return first
    founding = found_org(person.tx, person.user, new.name, new.slug)
    created = OrgView(founding.org, "owner")
    retry.remember(created)
    person.commit(*founding.changes)
    return created


def update_org(access: Access, changes: OrgChanges) -> OrgView:
    before, old_policy = access.org, policy_of(access.tx, access.org.id)
    after = replace(before, **{name: value for name, value in given(changes).items() if name != "sign_in_policy"})
    new_policy = changes.sign_in_policy or old_policy
    if new_policy != old_policy:
        policy.stage_policy(access, new_policy)
    if new_policy == old_policy or after != before:
        access.require(Action.UPDATE_ORG)
    check_renaming(before.name, after.name)
    if after.slug != before.slug:
        slugs.check_org_slug(after.slug)
        if find_org_id(access.tx, after.slug):
            raise slugs.taken(after.slug)
    if after != before:
        replace_org(access.tx, before, after)
    change = update_of(before, after)
    change.before["sign_in_policy"], change.after["sign_in_policy"] = old_policy, new_policy
    if change.differences:
        access.caller.commit(change)
    return OrgView(after, access.org_role, new_policy)


def delete_org(access: Access) -> None:
    tx, org = access.tx, access.org
    access.require(Action.DELETE_ORG)
    tx.expect(project_at(org.default_project_id))
    # `get`, where a limit would only peek: a project created before the commit must fail it.
    projects = tx.get(tallies.tally_at(org.id, "projects"))
    if projects and projects.value > 1:
        raise Refusal(
            Code.ORG_NOT_EMPTY,
            "This organization still has projects. Delete all of them except the default project, then try again.",
        )
    default = tx.need(project_at(org.default_project_id))
    remove_project(tx, default)
    access.caller.commit(deletion_of(default), close_org(tx, org))
