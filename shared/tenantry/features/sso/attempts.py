"""Sending a browser to an org's IdP, and taking the answer that it comes back with."""

from collections.abc import Mapping
from functools import partial

from tenantry.access.credentials import single_use
from tenantry.access.providers.identity import email_or_none
from tenantry.access.requests import RequestContext
from tenantry.base import clock, ids
from tenantry.features.sso import verdicts
from tenantry.features.sso.addresses import Addresses
from tenantry.features.sso.protocols import oidc, saml_requests
from tenantry.features.sso.protocols.assertions import Assertion, Attempt, SignInFailed, connection_id_in
from tenantry.records.enterprise.connections import Connection, sso_at, sso_of
from tenantry.records.enterprise.domains import domain_of, domains_of, holder_of
from tenantry.table.transaction import Transaction

LIFETIME = 15 * clock.MINUTE


def org_for(tx: Transaction, email: str) -> str | None:
    """The org whose SSO signs in people with that address."""
    address = email_or_none(email)
    org_id = holder_of(tx, domain_of(address)) if address else None
    return org_id if org_id and active_connection(tx, org_id) else None


def active_connection(tx: Transaction, org_id: str) -> Connection | None:
    sso = tx.peek(sso_at(org_id)) if ids.is_id("org", org_id) else None
    return sso.active if sso else None


def url_for(context: RequestContext, connection: Connection, attempt: Attempt, hint: str, *, is_fresh: bool) -> str:
    """`is_fresh` asks the IdP not to rely on a session of its own."""
    ours = Addresses(context.request.base_url, attempt.org_id)
    if connection["type"] == "saml":
        return saml_requests.sign_in_url(connection, ours, attempt.id, is_fresh=is_fresh)
    return oidc.sign_in_url(connection, ours, attempt, hint, is_fresh=is_fresh)


def answer_to(context: RequestContext, attempt: Attempt, query: Mapping[str, str]) -> Assertion:
    """An attempt is answered once."""
    return context.request.once(attempt.id, partial(_take_answer, context, attempt, query))


def _take_answer(context: RequestContext, attempt: Attempt, query: Mapping[str, str]) -> Assertion:
    connection = sso_of(context.tx, attempt.org_id).connection(connection_id_in(attempt.id))
    if connection is None:
        raise SignInFailed("The SSO connection changed during sign-in. Try again.")
    if connection["type"] == "saml":
        assertion = verdicts.assertion_in(query.get("verdict", ""), attempt)
    else:
        context.request.count_auth_attempt()
        ours, domains = Addresses(context.request.base_url, attempt.org_id), domains_of(context.tx, attempt.org_id)
        assertion = oidc.redeem(connection, ours, attempt, query, domains)
    if not single_use.spend(attempt.id, until=clock.later(clock.now(), LIFETIME)):
        raise SignInFailed("This response from the identity provider was already used. Sign in again.")
    return assertion
