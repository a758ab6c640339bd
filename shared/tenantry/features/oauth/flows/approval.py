"""A person allowing a client in. The grant gives nothing until its code is redeemed."""

from collections.abc import Collection
from dataclasses import replace

from tenantry.access.admission import ProjectAccess
from tenantry.access.callers import Person
from tenantry.access.credentials import grant_tokens
from tenantry.access.rights import Action
from tenantry.base import clock, ids
from tenantry.base.clock import Timestamp
from tenantry.base.errors import invalid
from tenantry.features.oauth.flows.authorization import Authorization
from tenantry.records.oauth.clients import CLIENT, Client, client_at
from tenantry.records.oauth.grants import GRANT, Binding, CodeTerms, Grant, change_of
from tenantry.records.stage.product import current_product

CODE_LIFETIME = clock.MINUTE


def approve_app(person: Person, asked: Authorization) -> str:
    """Returns where the browser goes next."""
    assert asked.back.client.is_own, "any other client is an agent"
    return _hand_over(person, _coded_grant(person, asked, asked.scopes), asked)


def approve_agent(person: Person, access: ProjectAccess, asked: Authorization, ticked: Collection[str]) -> str:
    """It gets those of the ticked permissions that it asked for, and that the person holds on the project."""
    assert asked.resource, "only an agent names a resource"
    assert access.membership, "only a person approves"
    access.require(Action.CONNECT_AGENT)
    held = current_product(person.tx).permissions_of(access.role)
    scopes = [name for name in asked.scopes if name in ticked and name in held]
    if asked.scopes and not scopes:
        raise invalid("permissions", "select at least one permission that you have in this project.")
    binding = Binding(
        resource=asked.resource, org_id=access.org.id, project_id=access.project.id, membership_id=access.membership.id
    )
    if asked.back.client.expires_at:
        person.tx.put(CLIENT, replace(person.tx.need(client_at(asked.back.client.id)), expires_at=None))
    return _hand_over(person, replace(_coded_grant(person, asked, scopes), binding=binding), asked)


def new_grant(person: Person, client: Client, scopes: list[str], until: Timestamp) -> Grant:
    person.require_proven_email()
    return Grant(
        id=ids.new_id("grt"),
        user_id=person.id,
        client_id=client.id,
        client_name=client.name,
        client_is_public=client.is_public,
        scopes=scopes,
        step_times=dict(person.steps.times),
        session_epoch=person.user.session_epoch,
        created_at=clock.now(),
        expires_at=until,
        terms=CodeTerms(),
    )


def commit_grant(person: Person, grant: Grant) -> None:
    person.tx.put(GRANT, grant)
    person.commit(change_of("grant.created", grant))


def _coded_grant(person: Person, asked: Authorization, scopes: list[str]) -> Grant:
    return replace(
        new_grant(person, asked.back.client, scopes, clock.later(clock.now(), CODE_LIFETIME)), terms=asked.terms
    )


def _hand_over(person: Person, grant: Grant, asked: Authorization) -> str:
    code = grant_tokens.code_for(grant)  # before the commit, as it may need to fetch the stage's secret
    commit_grant(person, grant)
    return asked.back.with_code(code)
