"""All that is stored about one person, as one document. Fields are named one by one, so that no secret can slip in."""

from collections.abc import Iterator
from itertools import chain, islice

from typing_extensions import TypedDict

from tenantry.base.clock import Timestamp
from tenantry.base.validation.paging import MOST_SEARCHED
from tenantry.features.accounts.own_logins import OwnLogin, logins_of
from tenantry.features.audit.shapes import AuditRecord, audit_record
from tenantry.features.oauth import grants
from tenantry.features.oauth.grants import GrantShape, grant_shape
from tenantry.records.audit import AuditEntry, newest_entries
from tenantry.records.people.departures import departures_of
from tenantry.records.people.users import User
from tenantry.records.roles import GrantableProjectRole, OrgRole
from tenantry.records.tenancy.members import in_force, membership_at, org_role, overrides_of_user
from tenantry.records.tenancy.orgs import org_at
from tenantry.records.tenancy.projects import projects_of
from tenantry.table.transaction import Transaction

_PAGE = 1000
_MOST_LOGS = 250  # each takes a query of its own
_MOST_ENTRIES = 5000  # a Lambda answers with at most 6 MB


class Profile(TypedDict):
    id: str
    email: str | None
    email_verified: bool
    pending_email: str | None
    display_name: str | None
    avatar_url: str | None
    external_id: str | None
    second_factor: bool
    suspended: bool
    created_at: Timestamp


class OwnProjectRole(TypedDict):
    project_id: str
    role: GrantableProjectRole | None


class OwnMembership(TypedDict):
    org_id: str
    org_name: str
    role: OrgRole
    project_roles: list[OwnProjectRole]
    invited_by: str | None
    added_at: Timestamp


class PastMembership(TypedDict):
    org_id: str
    left_at: Timestamp


class OrgActivity(TypedDict):
    """Omits what changed, because the user may not have access to the organization's audit log."""

    action: str
    by_you: bool
    org_id: str | None
    project_id: str | None
    created_at: Timestamp


class PersonalData(TypedDict):
    user: Profile
    logins: list[OwnLogin]
    grants: list[GrantShape]
    memberships: list[OwnMembership]
    past_memberships: list[PastMembership]
    account_log: list[AuditRecord]
    org_activity: list[OrgActivity]
    complete: bool


def personal_data(tx: Transaction, user: User) -> PersonalData:
    past = [PastMembership(org_id=each.org_id, left_at=each.left_at) for each in departures_of(user.id)]
    own_log = list(islice(newest_entries(user.id, None, _PAGE), _MOST_ENTRIES))
    entries, is_whole = _entries_about(user, sorted({*user.org_ids, *(each["org_id"] for each in past)}))
    return {
        "user": _profile_of(user),
        "logins": logins_of(tx, user),
        "grants": list(map(grant_shape, islice(grants.in_force(user.id), _PAGE))),
        "memberships": list(_memberships_of(tx, user)),
        "past_memberships": past,
        "account_log": list(map(audit_record, own_log)),
        "org_activity": [_activity(user, entry) for entry in entries[:_MOST_ENTRIES]],
        "complete": is_whole and max(len(own_log), len(entries)) < _MOST_ENTRIES,
    }


def _profile_of(user: User) -> Profile:
    return {
        "id": user.id,
        "email": user.email,
        "email_verified": user.is_proven,
        "pending_email": user.pending_email,
        "display_name": user.display_name,
        "avatar_url": user.avatar_url,
        "external_id": user.external_id,
        "second_factor": user.second_factor is not None,
        "suspended": user.suspended,
        "created_at": user.created_at,
    }


def _memberships_of(tx: Transaction, user: User) -> Iterator[OwnMembership]:
    tx.expect(*map(org_at, user.org_ids), *(membership_at(org_id, user.id) for org_id in user.org_ids))
    for org_id in user.org_ids:
        if (org := tx.peek(org_at(org_id))) and (membership := tx.peek(membership_at(org_id, user.id))):
            overrides = (each for each in overrides_of_user(org_id, user.id) if in_force(each, membership))
            yield {
                "org_id": org.id,
                "org_name": org.name,
                "role": org_role(org, membership),
                "project_roles": [{"project_id": each.project_id, "role": each.role} for each in overrides],
                "invited_by": membership.invited_by,
                "added_at": membership.added_at,
            }


def _entries_about(user: User, org_ids: list[str]) -> tuple[list[AuditEntry], bool]:
    """Newest first, and whether every log was searched to its end."""
    project_ids = (project.id for org_id in org_ids for project in projects_of(org_id, None, _MOST_LOGS))
    log_ids = list(islice(chain(org_ids, project_ids), _MOST_LOGS))
    searched = list(islice((entry for each in log_ids for entry in newest_entries(each, None, _PAGE)), MOST_SEARCHED))
    theirs = (entry for entry in searched if user.id in (entry.actor_id, entry.target_id))
    is_whole = len(log_ids) < _MOST_LOGS and len(searched) < MOST_SEARCHED
    return sorted(theirs, key=lambda entry: entry.id, reverse=True), is_whole


def _activity(user: User, entry: AuditEntry) -> OrgActivity:
    return {
        "action": entry.action,
        "by_you": entry.actor_id == user.id,
        "org_id": entry.org_id,
        "project_id": entry.project_id,
        "created_at": entry.created_at,
    }
