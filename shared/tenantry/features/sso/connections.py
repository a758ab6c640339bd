"""Setting up an org's connection to its IdP, testing it, and turning it off."""

from dataclasses import replace
from functools import partial
from typing import Any

from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.access.rights import Action
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation.inputs import checked, given
from tenantry.features.sso.inputs import OPTIONS, NewConnection, SsoChanges
from tenantry.features.sso.protocols import oidc, saml_metadata
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed
from tenantry.features.sso.signing_in import require_verified_domain
from tenantry.records.audit import AuditAction, Change
from tenantry.records.enterprise.connections import SSO, Connection, Sso, sso_of
from tenantry.records.enterprise.domains import domains_of
from tenantry.records.enterprise.scim.tokens import end_tokens
from tenantry.records.enterprise.sign_in_rules import SIGN_IN_RULES, rules_of

_FIELDS = {"saml": ("metadata_xml", "metadata_url"), "oidc": ("issuer", "client_id", "client_secret")}


def connect(access: Access, new: NewConnection) -> Sso:
    """The same IdP again is a renewal: it applies at once, on any plan, and people's links stay."""
    before = _to_change(access)
    if not before.connections:
        access.plan.require("sso")
    connection = access.caller.request.once("connection", partial(_described_by, new, access.org.id))
    after = _with(access, before, connection)
    if after.active and _identity_of(after.active) == _identity_of(connection):
        after = replace(after, untested=None)  # the owner has gone back to the one that serves
    return _store(access, before, replace(after, **_options_in(new)))


def update(access: Access, changes: SsoChanges) -> Sso:
    before = after = _to_change(access)
    if not before.connections:
        raise Refusal(Code.SSO_INACTIVE, "This organization has no SSO connection. Create one with PUT first.")
    if changes.metadata_xml is not None:
        after = _with(access, after, checked("metadata_xml", saml_metadata.read, changes.metadata_xml))
    if changes.client_secret is not None:
        latest = next((each for each in reversed(before.connections) if each["type"] == "oidc"), None)
        if latest is None:
            raise invalid("client_secret", "applies only to OIDC connections.")
        after = _with(access, after, latest | {"sealed_secret": oidc.seal_secret(access.org.id, changes.client_secret)})
    return _store(access, before, replace(after, **_options_in(changes)))


def to_test(access: Access) -> Connection:
    connections = _to_change(access).connections
    if not connections:
        raise Refusal(Code.SSO_INACTIVE, "There is no SSO connection to test. Connect your identity provider first.")
    return connections[-1]


def pass_test(access: Access, assertion: Assertion) -> None:
    """It signs nobody in."""
    tx, before = access.tx, _to_change(access)
    with tx.unless_out_of_date(SignInFailed):
        if before.connection(assertion.connection_id) is None:
            raise SignInFailed("The SSO connection changed during the test. Run the test again.")
        require_verified_domain(domains_of(tx, access.org.id), assertion.email)
    if before.untested and before.untested["id"] == assertion.connection_id:
        tx.put(SIGN_IN_RULES, replace(rules_of(tx, access.org.id), connection_id=assertion.connection_id))
        _store(access, before, replace(before, active=before.untested, untested=None), "sso.activated")


def disconnect(access: Access) -> None:
    """SSO sessions end with it, and so does SCIM."""
    access.require(Action.TURN_OFF_SSO)
    tx, rules, sso = access.tx, rules_of(access.tx, access.org.id), sso_of(access.tx, access.org.id)
    if not isinstance(access.caller, Operator):
        rules.require_unlocked()
    if rules.policy == "sso":
        raise Refusal(
            Code.SSO_ENFORCED,
            "You cannot remove the connection while the organization requires SSO. Change the sign-in policy first.",
        )
    if sso.connections:
        tx.delete(SSO, sso)
        tx.put(SIGN_IN_RULES, replace(rules, connection_id=None))
        end_tokens(tx, access.org.id)
        access.caller.commit(Change("sso.deleted", access.org.id, access.org.id, before=facts_of(sso)))


def unlock(access: Access) -> bool:
    """For support, once they know that the new owner is the right one. Whether it was locked."""
    access.require(Action.SET_UP_SSO)
    rules = rules_of(access.tx, access.org.id)
    if rules.is_locked:
        access.tx.put(SIGN_IN_RULES, replace(rules, is_locked=False))
        access.caller.commit(Change("sso.unlocked", access.org.id, access.org.id))
    return rules.is_locked


def facts_of(sso: Sso) -> dict[str, object]:
    """For the audit log."""
    facts: dict[str, object] = {name: getattr(sso, name) for name in OPTIONS}
    for prefix, each in (("", sso.active), ("untested_", sso.untested)):
        if each:
            facts[f"{prefix}issuer"] = each["issuer"]
        if each and each["type"] == "saml":
            facts[f"{prefix}certificates"] = [certificate["fingerprint"] for certificate in each["certificates"]]
    return facts


def _to_change(access: Access) -> Sso:
    access.require(Action.SET_UP_SSO)
    rules_of(access.tx, access.org.id).require_unlocked()
    return sso_of(access.tx, access.org.id)


def _described_by(new: NewConnection, org_id: str) -> Connection:
    other = "oidc" if new.type == "saml" else "saml"
    if stray := next((name for name in _FIELDS[other] if name in given(new)), None):
        raise invalid(stray, f"applies only to connections of type {other}.")
    if new.type == "saml":
        if (new.metadata_xml is None) == (new.metadata_url is None):
            raise invalid("metadata_xml", "provide either the metadata XML or its URL (metadata_url).")
        if new.metadata_url:
            return checked("metadata_url", saml_metadata.fetch, new.metadata_url)
        return checked("metadata_xml", saml_metadata.read, new.metadata_xml or "")
    if not (new.issuer and new.client_id and new.client_secret):
        raise invalid(next(name for name in _FIELDS["oidc"] if name not in given(new)), "is required.")
    sealed = oidc.seal_secret(org_id, new.client_secret)
    return checked("issuer", partial(oidc.discover, client_id=new.client_id, sealed_secret=sealed), new.issuer)


def _with(access: Access, sso: Sso, connection: Connection) -> Sso:
    connection = connection.copy()
    if sso.active and _identity_of(sso.active) == _identity_of(connection):
        connection["id"] = sso.active["id"]
        return replace(sso, active=connection)
    if sso.untested and _identity_of(sso.untested) == _identity_of(connection):
        connection["id"] = sso.untested["id"]
    else:
        access.plan.require("sso")
    return replace(sso, untested=connection)


def _identity_of(connection: Connection) -> tuple[object, ...]:
    """Entra ID gives each client other ids for the same people, so another client is another connection."""
    return connection["type"], connection["issuer"], connection.get("client_id")


def _options_in(body: NewConnection | SsoChanges) -> dict[str, Any]:
    return {name: value for name, value in given(body).items() if name in OPTIONS}


def _store(access: Access, before: Sso, after: Sso, action: AuditAction = "sso.updated") -> Sso:
    if after != before:
        access.tx.put(SSO, after)
        access.caller.commit(Change(action, after.org_id, after.org_id, before=facts_of(before), after=facts_of(after)))
    return after
