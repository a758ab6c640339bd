"""Listing and revoking grants: a person's own, and those of the agents in an org."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from typing_extensions import TypedDict

from tenantry.access.admission import Access
from tenantry.access.callers import Caller, Person
from tenantry.access.credentials.grant_auth import expect_all_of, user_if_in_force
from tenantry.access.rights import Action
from tenantry.access.sign_in_policy import has_own_login
from tenantry.base import ids
from tenantry.base.batches import batched
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.records.oauth.grants import GRANT, Grant, change_of, grant_at, newest_grants
from tenantry.records.people.users import User
from tenantry.records.tenancy.projects import Project, project_at
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class GrantView:
    grant: Grant
    user: User
    project: Project | None  # of an agent


class GrantShape(TypedDict):
    id: str
    user_id: str
    client_id: str
    client_name: str
    org_id: str | None
    project_id: str | None
    resource: str | None
    permissions: list[str] | None
    created_at: Timestamp
    refreshed_at: Timestamp | None
    expires_at: Timestamp


def list_own(person: Person, paging: Paging) -> Page[GrantView]:
    return _page(person.id, paging, lambda view: _is_shown_to(person, view.grant))


def list_in_org(access: Access, paging: Paging) -> Page[GrantView]:
    access.require(Action.LIST_AGENTS)
    return _page(access.org.id, paging)


def in_force(user_or_org_id: str, after: str | None = None, at_once: int = 100) -> Iterator[GrantView]:
    reader = Transaction()  # apart from the caller's, whose commit could not be conditioned on so many items
    for some in batched(newest_grants(user_or_org_id, after, at_once), at_once):
        for grant in some:
            expect_all_of(reader, grant)
        for grant in some:
            if user := user_if_in_force(reader, grant):
                project = reader.peek(project_at(grant.binding["project_id"])) if grant.binding else None
                yield GrantView(grant, user, project)


def revoke_own(person: Person, grant_id: str) -> Grant:
    return _revoke(person, person.id, grant_id, lambda grant: _is_shown_to(person, grant))


def revoke_in_org(access: Access, grant_id: str) -> Grant:
    access.require(Action.REVOKE_AGENTS)
    return _revoke(access.caller, access.org.id, grant_id)


def grant_shape(view: GrantView) -> GrantShape:
    grant, binding = view.grant, view.grant.binding
    return {
        "id": grant.id,
        "user_id": grant.user_id,
        "client_id": grant.client_id,
        "client_name": grant.client_name,
        "org_id": binding["org_id"] if binding else None,
        "project_id": binding["project_id"] if binding else None,
        "resource": binding["resource"] if binding else None,
        "permissions": grant.scopes if binding else None,
        "created_at": grant.created_at,
        "refreshed_at": grant.refreshed_at,
        "expires_at": grant.expires_at,
    }


def _is_shown_to(person: Person, grant: Grant) -> bool:
    """One org's SSO shows only what was granted in that org, or through that SSO."""
    if has_own_login(person.steps):
        return True
    return person.came_through(grant.binding["org_id"]) if grant.binding else grant.steps.logins <= person.steps.logins


def _page(user_or_org_id: str, paging: Paging, matches: Callable[[GrantView], bool] | None = None) -> Page[GrantView]:
    return paginate(
        f"grants {user_or_org_id}",
        paging,
        lambda after: in_force(user_or_org_id, after, paging.limit + 1),
        lambda view: view.grant.id,
        matches,
    )


def _revoke(caller: Caller, user_or_org_id: str, grant_id: str, may: Callable[[Grant], bool] = bool) -> Grant:
    grant = caller.tx.get(grant_at(user_or_org_id, grant_id)) if ids.is_id("grt", grant_id) else None
    if grant is None or not may(grant):
        raise Refusal(Code.GRANT_NOT_FOUND, "App or agent connection not found. It may already have been revoked.")
    caller.tx.delete(GRANT, grant)
    caller.commit(change_of("grant.revoked", grant))
    return grant
