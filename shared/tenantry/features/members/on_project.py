"""Use cases on the people of a project.

Two sets of rights lead to the same rows. Overrides are an org admin's tool and look at the org role alone;
`change_role` and `end_access` are a project admin's, and reach only people below them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from tenantry.access.admission import ProjectAccess
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal
from tenantry.features.invites.validity import delete_dead_invites
from tenantry.features.members.rules import find_member, protect_owner, require_may_touch
from tenantry.features.projects.views import ProjectView, view
from tenantry.records.audit import Change
from tenantry.records.people.users import user_at
from tenantry.records.roles import GrantableProjectRole, ProjectRole, rank
from tenantry.records.tenancy.members import (
    OVERRIDE,
    Member,
    Membership,
    Origin,
    Override,
    in_force,
    mark_removal,
    memberships_of,
    new_override,
    override_at,
    override_change_of,
    overrides_on,
    project_member,
    project_role,
)
from tenantry.records.tenancy.projects import PROJECT


@dataclass(frozen=True)
class _Assignment:
    membership: Membership
    override: Override | None
    role: ProjectRole | None


def list_members(access: ProjectAccess) -> list[Member]:
    """Everyone with access: the highest role first, and the oldest first within a role."""
    access.require(Action.READ_PROJECT)
    members = (member for _, member in _everyone_in_org(access) if member)
    return sorted(members, key=lambda member: (-rank(member.role), member.since.added_at))


def list_outsiders(access: ProjectAccess) -> list[Membership]:
    """Those in the org whom an override could let in."""
    access.require(Action.MANAGE_OVERRIDES)
    return [membership for membership, member in _everyone_in_org(access) if member is None]


def overridden_member(access: ProjectAccess, user_id: str) -> Member:
    """Someone whose override is "no access" is shown with the lowest role."""
    assignment = _overridable(access, user_id, must_exist=True)
    assert assignment.override, "it must exist"
    return Member(assignment.membership, assignment.role or "viewer", "project", assignment.override)


def managed_member(access: ProjectAccess, user_id: str) -> Member:
    assignment, _ = _manageable(access, user_id, Code.CANNOT_MODIFY_OWNER)
    member = project_member(access.org, access.project, assignment.membership, assignment.override)
    assert member, "only someone with access can be managed"
    return member


def set_override(access: ProjectAccess, user_id: str, role: GrantableProjectRole, *, must_exist: bool) -> Member:
    assignment = _overridable(access, user_id, must_exist=must_exist)
    return _give_role(access, assignment, role)


def remove_override(access: ProjectAccess, user_id: str) -> None:
    """The person falls back to their org role."""
    _rewrite(access, _overridable(access, user_id, must_exist=True), None)


def change_role(access: ProjectAccess, user_id: str, role: GrantableProjectRole) -> Member:
    assignment, held = _manageable(access, user_id, Code.CANNOT_MODIFY_OWNER)
    access.require_above(role)
    require_may_touch(access, user_id, held)
    return _give_role(access, assignment, role)


def end_access(access: ProjectAccess, user_id: str) -> None:
    assignment, held = _manageable(access, user_id, Code.CANNOT_REMOVE_OWNER)
    require_may_touch(access, user_id, held)
    inherits = assignment.membership.role != "guest"
    _rewrite(access, assignment, _override_with(access, assignment, None) if inherits else None)


def transfer_project(access: ProjectAccess, user_id: str) -> ProjectView:
    tx, org = access.tx, access.org
    access.require(Action.TRANSFER_PROJECT)
    heir = _assignment_of(access, user_id)
    before = view(access)
    if user_id == before.owner_id:
        return before
    project = replace(access.project, owner_id=user_id, owner_membership_id=heir.membership.id, updated_at=clock.now())
    delete_dead_invites(org.id, user_id)
    tx.put(PROJECT, project)
    if heir.override:
        tx.delete(OVERRIDE, heir.override)
    if before.owner_id != org.owner_id:
        tx.put(OVERRIDE, _override_with(access, _assignment_of(access, before.owner_id), "admin"))
    old, new = {"owner_id": before.owner_id}, {"owner_id": user_id}
    access.caller.commit(Change("project.transferred", project.id, org.id, project.id, old, new))
    return replace(before, project=project, owner_id=user_id)


def _everyone_in_org(access: ProjectAccess) -> Iterator[tuple[Membership, Member | None]]:
    overrides = {each.user_id: each for each in overrides_on(access.project.id)}
    for membership in memberships_of(access.org.id):
        yield membership, project_member(access.org, access.project, membership, overrides.get(membership.user_id))


def _assignment_of(access: ProjectAccess, user_id: str) -> _Assignment:
    membership = find_member(access, user_id)
    override = in_force(access.tx.get(override_at(access.project.id, user_id)), membership)
    return _Assignment(membership, override, project_role(access.org, access.project, membership, override))


def _overridable(access: ProjectAccess, user_id: str, *, must_exist: bool) -> _Assignment:
    access.require(Action.MANAGE_OVERRIDES)
    assignment = _assignment_of(access, user_id)
    protect_owner(assignment.role, Code.CANNOT_MODIFY_OWNER)
    if must_exist and assignment.override is None:
        raise Refusal(
            Code.OVERRIDE_NOT_FOUND,
            "That member has no project role to remove. Their organization role already applies.",
        )
    return assignment


def _manageable(access: ProjectAccess, user_id: str, owner_code: Code) -> tuple[_Assignment, ProjectRole]:
    access.require(Action.MANAGE_PROJECT_MEMBERS)
    assignment = _assignment_of(access, user_id)
    if assignment.role is None:
        raise Refusal(Code.MEMBER_NOT_FOUND, "That person does not have access to this project. Invite them first.")
    protect_owner(assignment.role, owner_code)
    return assignment, assignment.role


def _override_with(access: ProjectAccess, assignment: _Assignment, role: GrantableProjectRole | None) -> Override:
    """Someone who already has access keeps the story of how they came by it."""
    if assignment.override and assignment.role:
        return replace(assignment.override, role=role)
    came = assignment.membership
    origin = Origin(came.invited_by, came.invited_at) if assignment.role else Origin(access.caller.id, clock.now())
    return new_override(access.project, assignment.membership, role, origin)


def _give_role(access: ProjectAccess, assignment: _Assignment, role: GrantableProjectRole) -> Member:
    override = _override_with(access, assignment, role)
    if override != assignment.override:
        _rewrite(access, assignment, override)
    return Member(assignment.membership, role, "project", override)


def _rewrite(access: ProjectAccess, assignment: _Assignment, override: Override | None) -> None:
    tx, membership = access.tx, assignment.membership
    delete_dead_invites(access.org.id, membership.user_id)
    if override:
        tx.put(OVERRIDE, override)
    elif assignment.override:
        tx.delete(OVERRIDE, assignment.override)
    if assignment.role and project_role(access.org, access.project, membership, override) is None:
        mark_removal(tx, access.project.id, (tx.get(user_at(membership.user_id)) or membership).email)
        mark_removal(tx, access.project.id, membership.user_id)
    access.caller.commit(override_change_of(assignment.override, override))
