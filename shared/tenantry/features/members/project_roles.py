"""Where an org's members have a role other than the one that their org role gives them."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.features.projects.listing import access_by_id
from tenantry.records.roles import ProjectRole
from tenantry.records.tenancy.members import Member, Override, overrides_in, overrides_of_user, project_role
from tenantry.records.tenancy.projects import Project

_FEW = 200


class RoleOnProject(NamedTuple):
    project: Project
    role: ProjectRole | None  # None if they were removed from it


def project_roles_of(
    access: Access, members: Sequence[Member], known: Sequence[ProjectAccess]
) -> dict[str, list[RoleOnProject]]:
    """By user, on projects that the caller can see. Ownership leaves no override, so it is found only on `known`."""
    access.require(Action.LIST_ORG_MEMBERS)
    overrides = {(each.user_id, each.project_id): each for each in _overrides_of(access.org.id, members)}
    scopes = {each.project_id: each for each in known}
    scopes |= access_by_id(access, {project_id for _, project_id in overrides} - scopes.keys())
    visible = [each.project for each in scopes.values() if each.role]

    def of(member: Member) -> list[RoleOnProject]:
        membership, usual = member.membership, None if member.role == "guest" else member.role
        roles = (
            RoleOnProject(
                each, project_role(access.org, each, membership, overrides.get((membership.user_id, each.id)))
            )
            for each in visible
        )
        return [each for each in roles if each.role != usual]

    return {member.membership.user_id: of(member) for member in members}


def _overrides_of(org_id: str, members: Sequence[Member]) -> list[Override]:
    """Most orgs have so few that one query reads them all."""
    user_ids = {member.membership.user_id for member in members}
    first = list(islice(overrides_in(org_id, _FEW + 1), _FEW + 1))
    if len(first) <= _FEW:
        return [each for each in first if each.user_id in user_ids]
    return [each for user_id in user_ids for each in overrides_of_user(org_id, user_id)]
