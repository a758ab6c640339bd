"""Receiving a SAML response. It comes with no cookie, so it signs nobody in: the browser carries the verdict on."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from tenantry.access.commit import commit
from tenantry.access.metering.leases import Allowance
from tenantry.access.metering.limits import Limit
from tenantry.access.requests import RequestContext
from tenantry.base import clock
from tenantry.features.sso.addresses import Addresses
from tenantry.features.sso.connections import facts_of
from tenantry.features.sso.protocols import saml_metadata
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed, connection_id_in
from tenantry.features.sso.protocols.saml_responses import Response, WrongSignature
from tenantry.records.audit import IDENTITY_PROVIDER, Change
from tenantry.records.enterprise.connections import SSO, SamlConnection, Sso, sso_of
from tenantry.records.tenancy.orgs import org_at


def receive(context: RequestContext, org_id: str, encoded: str, relay_state: str) -> Assertion | None:
    """None if the IdP began the sign-in itself. Anyone can have such a response made, for a victim's browser."""
    sso, ours, response = sso_of(context.tx, org_id), Addresses(context.request.base_url, org_id), Response(encoded)
    attempt_id = response.attempt_id
    if attempt_id is None:
        if sso.connection(connection_id_in(relay_state)):  # starting again would go round for ever
            raise SignInFailed("The response does not refer to our sign-in request (InResponseTo).")
        return None
    connection = sso.connection(connection_id_in(attempt_id))
    if connection is None or connection["type"] != "saml" or context.tx.get(org_at(org_id)) is None:
        raise SignInFailed("The response does not match any sign-in request for this organization's connection.")
    try:
        return response.checked(connection, ours, attempt_id)
    except WrongSignature:
        return response.checked(_renewed(context, sso, connection), ours, attempt_id)


def _renewed(context: RequestContext, before: Sso, connection: SamlConnection) -> SamlConnection:
    """A new certificate shows as a wrong signature."""
    url, request = connection.get("metadata_url"), context.request
    once_a_minute = Limit(before.org_id, "metadata", clock.end_of_minute, Allowance(1), "")
    if url and request.has_room(once_a_minute):
        with suppress(ValueError):
            fresh = request.once(url, partial(saml_metadata.fetch, url)) | {"id": connection["id"]}
            if fresh["issuer"] == connection["issuer"] and fresh != connection:
                after = (
                    replace(before, active=fresh) if connection == before.active else replace(before, untested=fresh)
                )
                context.tx.put(SSO, after)
                change = Change(
                    "sso.updated", after.org_id, after.org_id, before=facts_of(before), after=facts_of(after)
                )
                commit(context.tx, IDENTITY_PROVIDER, request.id, change)
                return fresh
    return connection
