"""The invariants of domains, SSO and SCIM."""

from collections import Counter
from collections.abc import Iterator

from tenantry.records.enterprise.connections import SSO
from tenantry.records.enterprise.domains import DOMAIN_HOLDER, DOMAINS
from tenantry.records.enterprise.scim.groups import GROUP_MEMBERS, SCIM_GROUP, guards_of_group
from tenantry.records.enterprise.scim.handles import SCIM_GUARD, SCIM_POINTER
from tenantry.records.enterprise.scim.tokens import SCIM_TOKENS
from tenantry.records.enterprise.scim.users import SCIM_USER, guards_of, pointers_of
from tenantry.records.enterprise.sign_in_rules import SIGN_IN_RULES

from .snapshot import Snapshot

Breaches = Iterator[tuple[str, str]]


def domain_unique(table: Snapshot) -> Breaches:
    wanted = {(each.org_id, domain) for each in table.all(DOMAINS) for domain in each.verified}
    for org_id, domain in wanted ^ {(guard.org_id, guard.domain) for guard in table.all(DOMAIN_HOLDER)}:
        yield org_id, f"and the uniqueness guard of {domain} disagree about whether the org has verified that domain"


def sso_consistent(table: Snapshot) -> Breaches:
    active = {each.org_id: each.active["id"] for each in table.all(SSO) if each.active}
    named = {each.org_id: each.connection_id for each in table.all(SIGN_IN_RULES) if each.connection_id}
    for org_id, _ in active.items() ^ named.items():
        yield org_id, "has sign-in rules that refer to a connection other than its active one"
    with_domains = {each.org_id for each in table.all(DOMAINS) if each.verified}
    for org_id in {each.org_id for each in table.all(SIGN_IN_RULES) if each.policy == "sso"} - (
        active.keys() & with_domains
    ):
        yield org_id, "requires SSO, but has no active connection or no verified domain"
    for org_id in {each.org_id for each in table.all(SCIM_TOKENS)} - active.keys():
        yield org_id, "has a SCIM token, but no active SSO connection"


def scim_consistent(table: Snapshot) -> Breaches:
    entries, groups = list(table.all(SCIM_USER)), list(table.all(SCIM_GROUP))
    guards = set().union(*map(guards_of, entries), *map(guards_of_group, groups))
    pointers = set().union(*map(pointers_of, entries))
    for handle in (guards ^ set(table.all(SCIM_GUARD))) | (pointers ^ set(table.all(SCIM_POINTER))):
        yield handle.target_id, f"does not match its SCIM lookup row {handle.name}"
    for group_id in {group.id for group in groups} ^ {each.group_id for each in table.all(GROUP_MEMBERS)}:
        yield group_id, "is missing either its group row or its member list"


def scim_counts(table: Snapshot) -> Counter[tuple[str, str]]:
    counts = Counter((entry.org_id, "scim_users") for entry in table.all(SCIM_USER))
    counts.update((entry.org_id, "scim_active") for entry in table.all(SCIM_USER) if entry.is_active)
    counts.update((group.org_id, "scim_groups") for group in table.all(SCIM_GROUP))
    return counts
