"""The limits on an org's members and pending invites.

Invites expire and die unannounced, so no counter can follow the pending ones exactly. Two tallies bound them from
above: how many were ever sent, and how many are known to have ended. They are counted only when that bound is reached.
"""

from tenantry.base import clock
from tenantry.base.errors import Code, Refusal
from tenantry.features.invites import validity
from tenantry.records.tenancy.invites import MOST_PENDING, Invite, invites_in
from tenantry.records.tenancy.plans import MOST_MEMBERS, Plan
from tenantry.table import tallies
from tenantry.table.tallies import TALLY, Tally, tally_at
from tenantry.table.transaction import Transaction


def expect(tx: Transaction, org_id: str) -> None:
    tx.expect(tally_at(org_id, "invites_sent"), tally_at(org_id, "invites_ended"), tally_at(org_id, "members"))


def seats_taken(tx: Transaction, org_id: str) -> int:
    return tallies.current(tx, org_id, "members")


def require_seat(tx: Transaction, org_id: str, plan: Plan) -> None:
    """Guests count, and pending invites do not. The stage's own ceiling has another code: no plan lifts it."""
    members = tx.get(tally_at(org_id, "members")) if plan.members < MOST_MEMBERS else None
    if members and members.value >= plan.members:
        raise plan.is_full("members", members.value)


def make_room(tx: Transaction, org_id: str, replaced: list[Invite]) -> None:
    if any(_surely_pending(tx, invite) for invite in replaced):
        return  # the new one takes its place
    sent, ended = tallies.current(tx, org_id, "invites_sent"), tallies.current(tx, org_id, "invites_ended")
    if sent - ended >= MOST_PENDING:
        tx.get(tally_at(org_id, "invites_ended"))  # an invite that ends during the count must not be counted twice
        ended = sent - sum(1 for invite in validity.pending(invites_in(org_id)) if invite not in replaced)
        tx.put(TALLY, Tally(org_id, "invites_ended", ended))
    if not tallies.try_add_one(tx, org_id, "invites_sent", at_most=ended + MOST_PENDING):
        raise Refusal(
            Code.LIMIT_REACHED,
            f"An organization can have up to {MOST_PENDING:,} pending invites. Revoke some before you send more.",
        )


def free_place_of(tx: Transaction, invite: Invite) -> None:
    if _surely_pending(tx, invite):
        tx.add(TALLY, Tally(invite.org_id, "invites_ended", 1))


def _surely_pending(tx: Transaction, invite: Invite) -> bool:
    """Until the commit, so that no count can have taken it for ended."""
    lasts = not clock.has_passed(clock.later(invite.expires_at, -clock.MINUTE))
    return lasts and not invite.accepted_by and validity.target_if_alive(tx, invite) is not None
