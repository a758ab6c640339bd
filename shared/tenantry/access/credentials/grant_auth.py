"""From an access token to a person. Nothing is cached, so a revocation applies to the next request."""

import time

from tenantry.access.callers import Person
from tenantry.access.credentials import grant_tokens, sessions
from tenantry.access.requests import RequestContext
from tenantry.access.sign_in_policy import bar_for
from tenantry.base import clock
from tenantry.base.errors import unauthorized
from tenantry.records.enterprise.sign_in_rules import rules_at, rules_of
from tenantry.records.oauth.clients import client_at, is_own_app
from tenantry.records.oauth.grants import Binding, Grant, grant_at
from tenantry.records.people.users import User, user_at
from tenantry.records.stage.product import current_product
from tenantry.records.tenancy.members import is_exempt, membership_at, override_at, project_role
from tenantry.records.tenancy.orgs import org_at
from tenantry.records.tenancy.projects import project_at
from tenantry.table.transaction import Transaction


def authenticate_grant(context: RequestContext, credential: str) -> Person:
    tx, request, token = context.tx, context.request, grant_tokens.read(credential, grant_tokens.ACCESS)
    if token is None or request.from_dashboard:
        raise unauthorized("Invalid access token. Check that you copied all of it.")
    if token.number <= time.time():
        raise unauthorized("This access token has expired. Refresh it, or sign in again.")
    tx.expect(user_at(token.user_id))
    grant = tx.get(grant_at(token.user_id, token.grant_id))
    user = grant and user_if_in_force(tx, grant)
    if not grant or not user:
        raise unauthorized("This access token has been revoked. Sign in again.")
    if grant.binding and current_product(tx).mcp_resource(request.resource) != grant.binding["resource"]:
        raise unauthorized("This access token works only with the MCP server that it was issued for.")
    return Person(tx, request, user, user.email, grant.steps, grant=grant)


def expect_all_of(tx: Transaction, grant: Grant) -> None:
    tx.expect(user_at(grant.user_id), *([client_at(grant.client_id)] if is_own_app(grant.client_id) else ()))
    if binding := grant.binding:
        tx.expect(org_at(binding["org_id"]), project_at(binding["project_id"]))
        tx.expect(override_at(binding["project_id"], grant.user_id))
        tx.expect(membership_at(binding["org_id"], grant.user_id), rules_at(binding["org_id"]))


def user_if_in_force(tx: Transaction, grant: Grant) -> User | None:
    """This is worked out when a grant is used, so nothing that ends one has to find it."""
    expect_all_of(tx, grant)
    user = tx.get(user_at(grant.user_id))
    if user is None or user.session_epoch != grant.session_epoch or clock.has_passed(grant.expires_at):
        return None
    if sessions.fault_in_logins(tx, user, grant.steps):
        return None
    # All of an app's requests would contend for its one item if their commits depended on it.
    stands = _is_bound(tx, user, grant.binding) if grant.binding else tx.peek(client_at(grant.client_id)) is not None
    return user if stands else None


def opens_its_project(tx: Transaction, user: User, grant: Grant) -> bool:
    """For one in force. If an agent's does not, its client must be made to sign in again, and not to refresh."""
    if (binding := grant.binding) is None:
        return True  # an app's grant reaches many orgs, and each refuses it by itself
    org, project = tx.need(org_at(binding["org_id"])), tx.need(project_at(binding["project_id"]))
    membership = tx.need(membership_at(org.id, user.id))
    return (
        current_product(tx).mcp_resource(binding["resource"]) is not None
        and project_role(org, project, membership, tx.get(override_at(project.id, user.id))) is not None
        and bar_for(user, grant.steps, rules_of(tx, org.id), is_exempt=is_exempt(org, membership)) is None
    )


def _is_bound(tx: Transaction, user: User, binding: Binding) -> bool:
    membership = tx.get(membership_at(binding["org_id"], user.id))
    is_member = membership is not None and membership.id == binding["membership_id"]
    return is_member and bool(tx.get(org_at(binding["org_id"])) and tx.get(project_at(binding["project_id"])))
