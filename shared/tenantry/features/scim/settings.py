"""What the org's owner does: turning SCIM on and off, and mapping groups to roles."""

from collections.abc import Mapping
from dataclasses import dataclass

from tenantry.access import failure_log
from tenantry.access.admission import Access
from tenantry.access.credentials import scim_auth
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.clock import Timestamp
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.scim import roles
from tenantry.records.audit import Change
from tenantry.records.enterprise.connections import Failure
from tenantry.records.enterprise.scim.groups import ScimGroup, groups_of, roles_at
from tenantry.records.enterprise.scim.tokens import LAST_SYNC, SCIM_TOKENS, ScimTokens, end_tokens, tokens_at
from tenantry.records.enterprise.scim.users import ScimUser, entries_of
from tenantry.records.enterprise.sign_in_rules import rules_of
from tenantry.records.roles import GrantableOrgRole
from tenantry.table import tallies

BASE_PATH = "/v1/scim/v2"
GRACE = clock.DAY


@dataclass(frozen=True)
class Status:
    token_created_at: Timestamp | None
    last_sync_at: Timestamp | None
    active_users: int
    groups: list[ScimGroup]
    roles: dict[str, GrantableOrgRole]
    failures: list[Failure]


def status(access: Access) -> Status:
    access.require(Action.READ_SSO)
    tx, org_id = access.tx, access.org.id
    tx.expect(roles_at(org_id), LAST_SYNC.at(org_id=org_id), tallies.tally_at(org_id, "scim_active"))
    stored, mapping, sync = tx.peek(tokens_at(org_id)), tx.peek(roles_at(org_id)), tx.peek(LAST_SYNC.at(org_id=org_id))
    groups, mapped = list(groups_of(org_id)), mapping.roles if mapping else {}
    return Status(
        token_created_at=stored.created_at if stored else None,
        last_sync_at=sync.at if sync else None,
        active_users=tallies.current(tx, org_id, "scim_active"),
        groups=groups,
        roles={group.id: mapped[group.id] for group in groups if group.id in mapped},
        failures=failure_log.recent(tx, org_id, "scim"),
    )


def list_entries(access: Access, paging: Paging) -> Page[ScimUser]:
    access.require(Action.READ_SSO)
    org_id = access.org.id
    return paginate(
        f"directory {org_id}", paging, lambda after: entries_of(org_id, after, paging.limit + 1), lambda each: each.id
    )


def create_token(access: Access) -> str:
    """Replacing one works on any plan, and leaves the old one a day."""
    tx, org_id = access.tx, access.org.id
    _require_setting_up(access)
    if rules_of(tx, org_id).connection_id is None:
        raise Refusal(Code.SSO_INACTIVE, "Set up and test SSO before you turn on SCIM.")
    before, token, now = tx.get(tokens_at(org_id)), scim_auth.new_token(org_id), clock.now()
    previous = (before.digest, clock.later(now, GRACE)) if before else (None, None)
    tx.put(SCIM_TOKENS, ScimTokens(org_id, tokens.digest(token), now, *previous))
    access.caller.commit(Change("scim.token_created", org_id, org_id))
    return token


def turn_off(access: Access) -> None:
    """The directory stays as it is, so that a new token carries on from there."""
    access.require(Action.TURN_OFF_SSO)
    if end_tokens(access.tx, access.org.id):
        access.caller.commit(Change("scim.turned_off", access.org.id, access.org.id))


def map_roles(access: Access, wanted: Mapping[str, GrantableOrgRole]) -> None:
    tx, org_id = access.tx, access.org.id
    _require_setting_up(access)
    if unknown := sorted(wanted.keys() - {group.id for group in groups_of(org_id)}):
        raise invalid(unknown[0][:100], "is not the ID of a group in the organization's directory.")
    before = tx.get(roles_at(org_id))
    if dict(wanted) != (old := before.roles if before else {}):
        roles.stage_roles(tx, org_id, dict(wanted))
        access.caller.commit(
            Change("scim.roles_updated", org_id, org_id, before={"roles": old}, after={"roles": wanted})
        )


def _require_setting_up(access: Access) -> None:
    access.require(Action.SET_UP_SSO)
    rules_of(access.tx, access.org.id).require_unlocked()
    if access.tx.get(tokens_at(access.org.id)) is None:
        access.plan.require("scim")
