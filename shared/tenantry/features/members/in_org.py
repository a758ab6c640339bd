"""Use cases on the members of an org."""

from collections.abc import Callable
from dataclasses import replace

from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation.inputs import given
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.invites.validity import delete_dead_invites
from tenantry.features.members.inputs import OrgRoleChange
from tenantry.features.members.rules import find_member, protect_owner, require_may_touch
from tenantry.features.members.staging import stage_change, stage_removal
from tenantry.features.orgs.policy import require_way_in
from tenantry.records.audit import Change
from tenantry.records.enterprise.connections import sso_of
from tenantry.records.enterprise.domains import domains_of
from tenantry.records.enterprise.exclusions import exclude
from tenantry.records.enterprise.sign_in_rules import SIGN_IN_RULES, SignInRules, rules_of
from tenantry.records.people.users import USER, User, user_at
from tenantry.records.roles import GrantableOrgRole
from tenantry.records.tenancy.founding import with_one_more_org
from tenantry.records.tenancy.members import (
    MEMBERSHIP,
    Member,
    Origin,
    add_membership,
    addition_of,
    membership_at,
    memberships_of,
    new_membership,
    org_member,
    org_role,
)
from tenantry.records.tenancy.orgs import ORG, OrgView
from tenantry.records.tenancy.plans import MOST_MEMBERS


def list_members(access: Access, paging: Paging, matches: Callable[[Member], bool] | None = None) -> Page[Member]:
    access.require(Action.LIST_ORG_MEMBERS)
    org = access.org
    return paginate(
        f"members {org.id}",
        paging,
        lambda after: (org_member(org, each) for each in memberships_of(org.id, after, paging.limit + 1)),
        lambda member: member.membership.id,
        matches,
    )


def managed_member(access: Access, user_id: str) -> Member:
    access.require(Action.MANAGE_ORG_MEMBERS)
    return org_member(access.org, find_member(access, user_id))


def change_member(access: Access, user_id: str, change: OrgRoleChange) -> Member:
    access.require(Action.MANAGE_ORG_MEMBERS)
    if not given(change):
        raise invalid("role", "is required.")
    before = find_member(access, user_id)
    protect_owner(org_role(access.org, before), Code.CANNOT_MODIFY_OWNER)
    if change.role:
        access.require_above(change.role)
    require_may_touch(access, user_id, before.role)
    after = replace(before, **given(change))
    if after.sso_exempt != before.sso_exempt:
        access.require(Action.SET_UP_SSO if after.sso_exempt else Action.TURN_OFF_SSO)
    if after != before:
        access.caller.commit(stage_change(access.tx, before, after))
    return org_member(access.org, after)


def remove_member(access: Access, user_id: str) -> None:
    """Anyone but the owner may remove themselves."""
    tx, is_leaving = access.tx, user_id == access.caller.id
    if not is_leaving:
        access.require(Action.MANAGE_ORG_MEMBERS)
    membership = find_member(access, user_id)
    protect_owner(org_role(access.org, membership), Code.CANNOT_REMOVE_OWNER)
    require_may_touch(access, user_id, membership.role)
    user = tx.get(user_at(user_id))
    if not is_leaving:
        login = user and user.sso_login_at(access.org.id)
        exclude(tx, access.org.id, (user or membership).email, [login["digest"]] if login else [])
    access.caller.commit(stage_removal(tx, membership, was_removed=not is_leaving))


def add_member(access: Access, user: User, role: GrantableOrgRole) -> Member:
    """For the operator, with no invite. No plan holds it back. Adding a member again changes nothing."""
    access.require(Action.ADD_ORG_MEMBER)
    membership = access.tx.get(membership_at(access.org.id, user.id))
    if membership is None:
        membership = new_membership(access.org.id, user, role, Origin(access.caller.id, clock.now()))
        add_membership(access.tx, membership, user, at_most=MOST_MEMBERS)
        access.caller.commit(addition_of(membership))
    return org_member(access.org, membership)


def transfer_org(access: Access, user_id: str) -> OrgView:
    tx, before = access.tx, access.org
    access.require(Action.TRANSFER_ORG)
    membership = find_member(access, user_id)
    if user_id == before.owner_id:
        return replace(access.view, role="owner")
    heir, owner = tx.get(user_at(user_id)), tx.need(user_at(before.owner_id))
    if heir is None:
        raise Refusal(Code.MEMBER_NOT_FOUND, "That person has deleted their account. Choose someone else.")
    if not (heir.email or heir.login_ids):
        raise Refusal(Code.MEMBER_NOT_FOUND, "That person can no longer sign in. Choose someone else.")
    rules = rules_of(tx, before.id)
    require_way_in(rules, heir)
    _lock_sso_if_by_root_key(access, rules)
    after = replace(before, owner_id=user_id)
    delete_dead_invites(after.id, user_id)
    tx.put(ORG, after)
    tx.put(USER, with_one_more_org(tx, heir))
    tx.put(USER, replace(owner, owned_orgs=owner.owned_orgs - 1))
    tx.put(MEMBERSHIP, replace(membership, role="admin"))
    old, new = ({"owner_id": each.owner_id} for each in (before, after))
    access.caller.commit(Change("org.transferred", after.id, after.id, before=old, after=new))
    return OrgView(after, "admin" if access.membership else access.org_role, rules.policy)


def _lock_sso_if_by_root_key(access: Access, rules: SignInRules) -> None:
    """Or a leaked root key could hand the org to an account of its own, and then sign in as the org's people."""
    by_root_key = isinstance(access.caller, Operator) and access.caller.root_key is not None
    if by_root_key and (sso_of(access.tx, rules.org_id).connections or domains_of(access.tx, rules.org_id).claims):
        access.tx.put(SIGN_IN_RULES, replace(rules, is_locked=True))
