"""Importing roles, in an org and on a project. What has been changed or removed here since stays so."""

from tenantry.access.callers import Operator
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal
from tenantry.features.members.in_org import add_member
from tenantry.features.moving.inputs import MemberRow, OverrideRow
from tenantry.features.moving.outcomes import Outcome, deleted_since
from tenantry.features.moving.references import expect_user, need_member, need_org, need_project, need_user
from tenantry.records.people.departures import departure_at
from tenantry.records.stage.import_marks import ImportMarks
from tenantry.records.tenancy.members import (
    OVERRIDE,
    Origin,
    in_force,
    membership_at,
    new_override,
    org_role,
    override_at,
    override_change_of,
)
from tenantry.table import tallies

_SECOND_OWNER = "An organization can have only one owner, so this owner was imported as an admin."
_OTHER_ROLE = "The user already has a different role here. Their role was not changed."


def import_member(operator: Operator, row: MemberRow) -> Outcome:
    tx = operator.tx
    expect_user(tx, row.user)
    access = need_org(operator, row.org)
    user, org = need_user(tx, "user", row.user), access.org
    role = "admin" if row.role == "owner" else row.role
    tx.expect(departure_at(user.id, org.id), tallies.tally_at(org.id, "members"))
    if membership := tx.get(membership_at(org.id, user.id)):
        held = org_role(org, membership)
        return Outcome("unchanged", {"role": held}, [] if held in (row.role, role) else [_OTHER_ROLE])
    if tx.get(departure_at(user.id, org.id)):
        message = (
            "user: left this organization or was removed from it. Imports do not add former members back. "
            "Remove the row."
        )
        raise Refusal(Code.MEMBER_NOT_FOUND, message, field="user")
    add_member(access, user, role)
    return Outcome("created", {"role": role}, [_SECOND_OWNER] if row.role == "owner" else [])


def import_override(operator: Operator, row: OverrideRow) -> Outcome:
    tx = operator.tx
    expect_user(tx, row.user)
    access = need_project(operator, row.project_id)
    project, membership = access.project, need_member(access, "user", row.user)
    role = None if row.role == "no_access" else row.role
    marks = ImportMarks(tx, "override", f"{project.id} {membership.user_id}")
    if existing := in_force(tx.get(override_at(project.id, membership.user_id)), membership):
        return Outcome("unchanged", notices=[] if existing.role == role else [_OTHER_ROLE])
    if marks.exist():
        raise deleted_since(Code.OVERRIDE_NOT_FOUND, "override")
    override = new_override(project, membership, role, Origin(operator.id, clock.now()))
    tx.put(OVERRIDE, override)
    marks.leave(project.id)
    operator.commit(override_change_of(None, override))
    return Outcome("created")
