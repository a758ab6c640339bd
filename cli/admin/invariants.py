"""What is true of the table after every commit. Each function yields what breaks it, and how."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from tenantry.base import clock, ids
from tenantry.records.credentials.imported_secrets import IMPORTED_SECRET
from tenantry.records.credentials.keys import GRACE, KEY, key_at
from tenantry.records.credentials.root_keys import ROOT_KEY
from tenantry.records.credits.accounts import ACCOUNT, TOP_UP, Account, account_at
from tenantry.records.credits.charges import PENDING_CHARGE
from tenantry.records.people.users import LOGIN, USER, directory_entries_of, guards_of, user_at
from tenantry.records.stage.directory import DIRECTORY_ENTRY, entry_for
from tenantry.records.stage.import_marks import IMPORT_MARK
from tenantry.records.stage.milestones import MILESTONE
from tenantry.records.stage.product import PRODUCT, Product
from tenantry.records.stage.webhooks import WEBHOOK, WEBHOOKS
from tenantry.records.tenancy.billing import BILLING, BILLING_GUARD
from tenantry.records.tenancy.invites import INVITE, INVITEE, invite_at
from tenantry.records.tenancy.members import MEMBERSHIP, membership_at
from tenantry.records.tenancy.orgs import EXTERNAL_ID, ORG, ORG_SLUG, org_at
from tenantry.records.tenancy.projects import PROJECT, PROJECT_SLUG, project_at, slug_at
from tenantry.records.tombstones import TOMBSTONE
from tenantry.table.kinds import Ref
from tenantry.table.tallies import TALLY

from .enterprise_invariants import domain_unique, scim_consistent, scim_counts, sso_consistent
from .snapshot import Snapshot

Breaches = Iterator[tuple[str, str]]

_LONGEST_SWEEP = 15 * clock.MINUTE
_HEADS: dict[str, Callable[[str], Ref[Any]]] = {"usr": user_at, "org": org_at, "prj": project_at}


def copies_agree(table: Snapshot) -> Breaches:
    for address, (kind, record, expired) in table.rows.items():
        twins = {kind.address_of(record), kind.copy_address_of(record) or address}
        if expired or any(table.buried(twin.pk) for twin in twins):
            continue
        for twin in twins - {address}:
            if table.get(Ref(kind, twin)) != record:
                yield " ".join(address), f"does not match its copy {' '.join(twin)}, or the copy is missing"


def parent_exists(table: Snapshot) -> Breaches:
    for partition in table.partitions:
        head = _HEADS.get(partition[:3])
        if head and table.get(head(partition)) is None and not table.buried(partition):
            yield partition, "was deleted, but its rows remain and no sweep is pending"
    for project in table.all(PROJECT):
        if table.get(org_at(project.org_id)) is None:
            yield project.id, f"belongs to {project.org_id}, which does not exist"


def email_unique(table: Snapshot) -> Breaches:
    for user in table.all(USER):
        if any(table.get(LOGIN.at(handle=guard.handle)) != guard for guard in guards_of(user)):
            yield user.id, "is missing the uniqueness guard for their email, identity or external ID"
        if user.password_hash and not user.holds_email:
            yield user.id, "has a password, but no email to sign in with"
    for login in table.all(LOGIN):
        holder = table.get(user_at(login.user_id))
        if holder is None or login not in guards_of(holder):
            yield login.handle, f"is reserved for {login.user_id}, who does not sign in with it"


def org_slug_unique(table: Snapshot) -> Breaches:
    wanted = {(org.slug, org.id) for org in table.all(ORG)}
    yield from _guards_match(wanted, {(guard.slug, guard.org_id) for guard in table.all(ORG_SLUG)})


def project_slug_unique(table: Snapshot) -> Breaches:
    wanted = {(" ".join(slug_at(each.org_id, each.slug).address), each.id) for each in table.all(PROJECT)}
    held = {(" ".join(PROJECT_SLUG.address_of(guard)), guard.project_id) for guard in table.all(PROJECT_SLUG)}
    yield from _guards_match(wanted, held)


def external_id_unique(table: Snapshot) -> Breaches:
    wanted = {(org.external_id, org.id) for org in table.all(ORG) if org.external_id}
    yield from _guards_match(wanted, {(guard.external_id, guard.org_id) for guard in table.all(EXTERNAL_ID)})


def billing_id_unique(table: Snapshot) -> Breaches:
    wanted, held = ({(each.billing_id, each.org_id) for each in table.all(kind)} for kind in (BILLING, BILLING_GUARD))
    yield from _guards_match(wanted, held)


def plan_known(table: Snapshot) -> Breaches:
    plans = (table.get(PRODUCT.at()) or Product()).all_plans
    yield from ((org.id, f"is on the unknown plan {org.tier}") for org in table.all(ORG) if org.tier not in plans)


def directory_complete(table: Snapshot) -> Breaches:
    wanted = {entry_for("orgs", org.id) for org in table.all(ORG)}.union(*map(directory_entries_of, table.all(USER)))
    held = set(table.all(DIRECTORY_ENTRY))
    if table.get(MILESTONE.at(name="directory_filled")):
        yield from (
            (entry.id, "is missing from the org and user lists. Run again with --repair.") for entry in wanted - held
        )
    yield from (
        (entry.id, "is in the org and user lists, but should not be. Run again with --repair.")
        for entry in held - wanted
    )


def one_default_project(table: Snapshot) -> Breaches:
    for org in table.all(ORG):
        default = table.get(project_at(org.default_project_id))
        if default is None or default.org_id != org.id:
            yield org.id, f"has the default project {org.default_project_id}, which is not one of its projects"


def one_owner(table: Snapshot) -> Breaches:
    owned = Counter(org.owner_id for org in table.all(ORG))
    for org in table.all(ORG):
        if not (table.get(user_at(org.owner_id)) and table.get(membership_at(org.id, org.owner_id))):
            yield org.id, f"has the owner {org.owner_id}, who is not a member"
    for user in table.all(USER):
        if user.owned_orgs != owned[user.id]:
            yield user.id, f"is counted as owning {user.owned_orgs} orgs, but owns {owned[user.id]}"


def memberships_listed(table: Snapshot) -> Breaches:
    joined = {(each.user_id, each.org_id) for each in table.all(MEMBERSHIP) if not table.buried(each.user_id)}
    listed = {(user.id, org_id) for user in table.all(USER) for org_id in user.org_ids if not table.buried(org_id)}
    for user_id, org_id in joined - listed:
        yield user_id, f"is a member of {org_id}, but the user is missing or does not list that org"
    for user_id, org_id in listed - joined:
        yield user_id, f"lists {org_id}, but is not a member of it"


def tallies_exact(table: Snapshot) -> Breaches:
    actual = scim_counts(table)
    actual.update((project.org_id, "projects") for project in table.all(PROJECT))
    actual.update((membership.org_id, "members") for membership in table.all(MEMBERSHIP))
    actual.update((key.scope_id, "keys") for key in table.all(KEY) if not key.revoked_at)
    actual.update((WEBHOOKS, "webhooks") for _ in table.all(WEBHOOK))
    tallied: dict[tuple[str, str], int] = {
        (each.scope_id, each.counted): each.value for each in table.all(TALLY) if "invites" not in each.counted
    }
    for place in actual.keys() | tallied.keys():
        if actual[place] != tallied.get(place, 0):
            yield place[0], f"has {actual[place]} {place[1]}, but its counter says {tallied.get(place, 0)}"


def key_fits_its_project(table: Snapshot) -> Breaches:
    for key in table.all(KEY):
        project = table.get(project_at(key.project_id)) if key.project_id else None
        if ids.scope_of(key.id) != key.scope_id:
            yield key.id, "is not stored in the partition that its ID points to"
        elif project and (project.org_id, project.environment) != (key.org_id, key.environment):
            yield key.id, f"has a different org or environment from its project, {project.id}"


def one_primary_key(table: Snapshot) -> Breaches:
    wanted = {(project.id, project.primary_key_id) for project in table.all(PROJECT) if project.primary_key_id}
    for project_id, key_id in wanted ^ {(key.scope_id, key.id) for key in table.all(KEY) if key.primary}:
        yield project_id, f"and {key_id} disagree about whether that key is the project's primary key"


def revoked_for_good(table: Snapshot) -> Breaches:
    for key in table.all(KEY):
        if key.revoked_at and key.secret_digest:
            yield key.id, "is revoked, but still has a secret"
    for root_key in table.all(ROOT_KEY):
        if root_key.revoked_at and root_key.secret_digest:
            yield root_key.id, "is revoked, but still has a secret"
    for grace in table.all(GRACE):
        owner = table.get(key_at(grace.key_id))
        if owner is None or owner.revoked_at or owner.generation != grace.generation:
            yield grace.key_id, "has a previous secret that should have been invalidated"


def imports_lead_to_keys(table: Snapshot) -> Breaches:
    for imported in table.all(IMPORTED_SECRET):
        project_id = ids.scope_of(imported.key_id)
        if (
            table.get(project_at(project_id))
            and not table.buried(project_id)
            and not table.get(key_at(imported.key_id))
        ):
            yield imported.key_id, "does not exist, but an imported hash still points to it"
        if table.get(MILESTONE.at(name="keys_imported")) is None:
            yield imported.key_id, "was imported, but the stage is not marked as having imported keys"


def imported_users_marked(table: Snapshot) -> Breaches:
    marked = {mark.target_id for mark in table.all(IMPORT_MARK)}
    for user in table.all(USER):
        if user.external_id and user.id not in marked:
            yield user.id, "has no import marker, so an import could restore them after they are erased"


def one_invite_an_email(table: Snapshot) -> Breaches:
    for invite in table.all(INVITE):
        pointer = table.get(INVITEE.at(scope_id=invite.scope_id, email=invite.email))
        if pointer is None or pointer.invite_id != invite.id:
            yield invite.id, "is not the invite that its email points to"
    for invitee in table.all(INVITEE):
        if table.get(invite_at(invitee.invite_id)) is None:
            yield invitee.invite_id, "does not exist, but its email still points to it"


def top_ups_add_up(table: Snapshot) -> Breaches:
    positive: dict[str, list[int]] = {each.org_id: [] for each in table.all(ACCOUNT)}
    for top_up in (each for each in table.all(TOP_UP) if each.amount > 0):
        positive.setdefault(top_up.org_id, []).append(top_up.amount)
    for org_id, amounts in positive.items():
        if table.get(account_at(org_id)) != Account(org_id, sum(amounts), len(amounts)):
            yield org_id, f"has top-ups that total {sum(amounts)} credits, which does not match its credit account"


def charges_settled(table: Snapshot) -> Breaches:
    for charge in table.all(PENDING_CHARGE):
        if clock.has_passed(clock.later(charge.created_at, _LONGEST_SWEEP)):
            yield (
                charge.id,
                f"was recorded at {charge.created_at}, but is not in the bill yet. Run again with --restart-sweeps.",
            )


def sweep_finished(table: Snapshot) -> Breaches:
    for tombstone in table.all(TOMBSTONE):
        if clock.has_passed(clock.later(tombstone.deleted_at, _LONGEST_SWEEP)):
            yield (
                tombstone.id,
                f"was deleted at {tombstone.deleted_at}, but its rows have not been removed yet. "
                "Run again with --restart-sweeps.",
            )


def deleted_stays_deleted(table: Snapshot) -> Breaches:
    for tombstone in table.all(TOMBSTONE):
        head = _HEADS.get(tombstone.id[:3])
        if head and table.get(head(tombstone.id)):
            yield tombstone.id, "exists, but is also marked as deleted"


def _guards_match(wanted: set[tuple[str, str]], held: set[tuple[str, str]]) -> Breaches:
    for name, holder_id in wanted - held:
        yield holder_id, f"is missing the uniqueness guard for {name}"
    for name, holder_id in held - wanted:
        yield holder_id, f"has the uniqueness guard for {name}, but does not use that value"


INVARIANTS: list[Callable[[Snapshot], Breaches]] = [
    *(copies_agree, parent_exists, email_unique, org_slug_unique, project_slug_unique, one_default_project),
    *(one_owner, memberships_listed, tallies_exact, key_fits_its_project, one_primary_key, revoked_for_good),
    *(domain_unique, sso_consistent, scim_consistent),
    *(one_invite_an_email, sweep_finished, deleted_stays_deleted),
    *(external_id_unique, billing_id_unique, plan_known, directory_complete, imports_lead_to_keys),
    *(top_ups_add_up, charges_settled),
    imported_users_marked,
]
