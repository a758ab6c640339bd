"""Memberships and overrides, and the role that they add up to."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from tenantry.base import clock, ids
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.records.audit import Change
from tenantry.records.enterprise.sign_in_rules import rules_at, rules_of
from tenantry.records.people.users import USER, User
from tenantry.records.roles import GrantableOrgRole, GrantableProjectRole, OrgRole, ProjectRole, Role
from tenantry.records.tenancy.invites import KEPT_FOR
from tenantry.records.tenancy.orgs import Org
from tenantry.records.tenancy.projects import Project
from tenantry.table import dynamo, tallies
from tenantry.table.attributes import Item
from tenantry.table.kinds import Kind, Ref
from tenantry.table.transaction import Transaction

NO_ACCESS = "no_access"
"""How an audit entry spells the override that gives no role."""

COPIES_AT_ONCE = 30  # a transaction takes 100 actions, and a membership two


@dataclass(frozen=True)
class Origin:
    """Who let a person in, and when they were asked."""

    invited_by: str | None
    invited_at: Timestamp


@dataclass(frozen=True)
class Membership:
    """Its id is new at every joining. Overrides, ownership and sent invites record that id and count only while it
    matches, so deleting this one item ends them all, and joining again brings none of them back."""

    id: str
    org_id: str
    user_id: str
    role: GrantableOrgRole  # the owner's is what they fall back to after a transfer
    email: str | None
    display_name: str | None
    avatar_url: str | None
    invited_by: str | None
    invited_at: Timestamp
    added_at: Timestamp
    under_policy: bool = False  # only so that older code, which knows no sign-in policy, refuses this item
    sso_exempt: bool = False  # under the policy `sso`, two-factor authentication is enough

    @property
    def label(self) -> str:
        return self.display_name or self.email or self.user_id


@dataclass(frozen=True)
class Override:
    project_id: str
    org_id: str
    user_id: str
    membership_id: str
    role: GrantableProjectRole | None  # None is "no access"
    invited_by: str | None
    invited_at: Timestamp
    added_at: Timestamp


@dataclass(frozen=True)
class Removal:
    """Marks that a person lost access to an org or project, which ends the invites sent to them before."""

    id: str
    scope_id: str
    email: str  # or the user's id, for a second mark that holds whatever their address has been
    created_at: Timestamp


@dataclass(frozen=True)
class Member:
    """A person as a list shows them."""

    membership: Membership
    role: Role
    source: Literal["org", "project"]
    since: Membership | Override  # the row that gives the role

    @property
    def accepted_at(self) -> Timestamp:
        """An override that only changed their role names the invite to the org, which was accepted on joining."""
        return (self.membership if self.since.invited_at == self.membership.invited_at else self.since).added_at


def new_membership(org_id: str, user: User, role: GrantableOrgRole, origin: Origin | None = None) -> Membership:
    now = clock.now()
    return Membership(
        id=ids.new_id("mem"),
        org_id=org_id,
        user_id=user.id,
        role=role,
        email=user.email,
        display_name=user.display_name,
        avatar_url=user.avatar_url,
        invited_by=origin.invited_by if origin else None,
        invited_at=origin.invited_at if origin else now,
        added_at=now,
    )


def new_override(project: Project, member: Membership, role: GrantableProjectRole | None, origin: Origin) -> Override:
    return Override(
        project.id, project.org_id, member.user_id, member.id, role, origin.invited_by, origin.invited_at, clock.now()
    )


def org_role(org: Org, membership: Membership) -> OrgRole:
    return "owner" if membership.user_id == org.owner_id else membership.role


def is_exempt(org: Org, membership: Membership) -> bool:
    """From SSO. A broken identity provider must not lock out the owner, nor the contractors that they name."""
    return membership.user_id == org.owner_id or membership.sso_exempt


def owned_by(project: Project, membership: Membership) -> Project:
    return replace(project, owner_id=membership.user_id, owner_membership_id=membership.id)


def holds_ownership(project: Project, membership: Membership) -> bool:
    return project.owner_membership_id == membership.id


def project_owner_id(org: Org, project: Project, claimant: Membership | None) -> str:
    """`claimant` is the present membership of the person whom the project names, if they have one."""
    return claimant.user_id if claimant and holds_ownership(project, claimant) else org.owner_id


def in_force(override: Override | None, membership: Membership) -> Override | None:
    return override if override and override.membership_id == membership.id else None


def project_role(org: Org, project: Project, membership: Membership, override: Override | None) -> ProjectRole | None:
    """The first that applies: owning the org or the project, an override, the org role. A guest inherits nothing."""
    if membership.user_id == org.owner_id or holds_ownership(project, membership):
        return "owner"
    if override := in_force(override, membership):
        return override.role
    return None if membership.role == "guest" else membership.role


def org_member(org: Org, membership: Membership) -> Member:
    return Member(membership, org_role(org, membership), "org", membership)


def project_member(org: Org, project: Project, membership: Membership, override: Override | None) -> Member | None:
    role = project_role(org, project, membership, override)
    if role is None:
        return None
    if role == "owner":
        return Member(membership, role, "org" if membership.user_id == org.owner_id else "project", membership)
    override = in_force(override, membership)
    return Member(membership, role, "project" if override else "org", override or membership)


MEMBERSHIP = Kind(
    "membership",
    Membership,
    key=("{org_id}", "member#{user_id}"),
    copy=("{org_id}", "joined#{id}"),
    added={5: ("under_policy", "sso_exempt")},
)
OVERRIDE = Kind(
    "override",
    Override,
    key=("{project_id}", "override#{user_id}"),
    copy=("{org_id}", "override#{user_id}#{project_id}"),
)
REMOVAL = Kind(
    "removal",
    Removal,
    key=("{scope_id}", "removal#{email}"),
    expires=lambda removal: clock.later(removal.created_at, KEPT_FOR),
)

_ALL = 1000


def membership_at(org_id: str, user_id: str) -> Ref[Membership]:
    return MEMBERSHIP.at(org_id=org_id, user_id=user_id)


def override_at(project_id: str, user_id: str) -> Ref[Override]:
    return OVERRIDE.at(project_id=project_id, user_id=user_id)


def removal_at(scope_id: str, email: str) -> Ref[Removal]:
    return REMOVAL.at(scope_id=scope_id, email=email)


def memberships_of(org_id: str, after: str | None = None, first_page: int = _ALL) -> Iterator[Membership]:
    """In the order of joining."""
    return map(MEMBERSHIP.decode, dynamo.query(org_id, "joined#", after=after, first_page=first_page))


def overrides_on(project_id: str) -> Iterator[Override]:
    return map(OVERRIDE.decode, dynamo.query(project_id, "override#"))


def overrides_in(org_id: str, first_page: int) -> Iterator[Override]:
    return map(OVERRIDE.decode, dynamo.query(org_id, "override#", first_page=first_page))


def overrides_of_user(org_id: str, user_id: str) -> Iterator[Override]:
    return map(OVERRIDE.decode, override_rows_of_user(org_id, user_id))


def override_rows_of_user(org_id: str, user_id: str) -> Iterator[Item]:
    return dynamo.query(org_id, f"override#{user_id}#")


def add_membership(tx: Transaction, membership: Membership, user: User, *, at_most: int) -> Membership:
    tx.expect(rules_at(membership.org_id))
    if not tallies.try_add_one(tx, membership.org_id, "members", at_most=at_most):
        raise Refusal(
            Code.LIMIT_REACHED,
            f"This organization has reached the limit of {at_most:,} members. Remove a member before you add another.",
        )
    added = replace(membership, under_policy=rules_of(tx, membership.org_id).policy != "any")
    tx.put(MEMBERSHIP, added)
    tx.put(USER, user.joined(membership.org_id))
    return added


def end_membership(tx: Transaction, membership: Membership, email: str | None) -> None:
    tx.delete(MEMBERSHIP, membership)
    tallies.subtract_one(tx, membership.org_id, "members")
    mark_removal(tx, membership.org_id, email)


def mark_removal(tx: Transaction, scope_id: str, email_or_user_id: str | None) -> None:
    if email_or_user_id:
        tx.put(REMOVAL, Removal(ids.new_id("rem"), scope_id, email_or_user_id, clock.now()), overwrite=True)


def was_removed_since(tx: Transaction, scope_id: str, user_id: str, moment: Timestamp) -> bool:
    mark = tx.get(removal_at(scope_id, user_id))
    return mark is not None and mark.created_at > moment


def addition_of(membership: Membership) -> Change:
    return Change("member.added", membership.user_id, membership.org_id, after={"role": membership.role})


def role_change_of(before: Membership, after: Membership) -> Change:
    old, new = ({"role": each.role, "sso_exempt": each.sso_exempt} for each in (before, after))
    return Change("member.updated", after.user_id, after.org_id, None, old, new)


def removal_of(membership: Membership) -> Change:
    return Change("member.removed", membership.user_id, membership.org_id, before={"role": membership.role})


def override_change_of(before: Override | None, after: Override | None) -> Change:
    row = after or before
    assert row, "one of the two exists"
    old, new = ({"role": each.role or NO_ACCESS} if each else {} for each in (before, after))
    return Change("override.set" if after else "override.removed", row.user_id, row.org_id, row.project_id, old, new)


def copy_to_memberships(tx: Transaction, user: User, org_ids: list[str]) -> None:
    """Member lists show a copy of the name and the email."""
    refs = [membership_at(org_id, user.id) for org_id in org_ids]
    tx.expect(*refs)
    for membership in map(tx.get, refs):
        if membership:
            tx.put(MEMBERSHIP, replace(membership, email=user.email, display_name=user.display_name))
