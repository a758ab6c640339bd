"""Sending, listing and revoking invites."""

from collections.abc import Iterator
from dataclasses import replace

from tenantry.access.admission import Access
from tenantry.access.idempotency import IdempotentCall
from tenantry.access.rights import Action
from tenantry.base import clock, ids, mail
from tenantry.base.crypto import tokens
from tenantry.base.errors import invalid
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.invites import capacity, mails, validity
from tenantry.features.invites.inputs import NewInvite
from tenantry.records.audit import AuditAction, Change
from tenantry.records.stage.product import current_product
from tenantry.records.tenancy.invites import (
    LIFETIME,
    Invite,
    SentInvite,
    insert_invite,
    invite_at,
    invites_in,
    latest_invites,
    new_token,
    no_such_invite,
    remove_invite,
)
from tenantry.records.tenancy.projects import project_at


def listing(access: Access) -> Action:
    return Action.LIST_PROJECT_INVITES if access.project_id else Action.LIST_ORG_INVITES


def send_invite(access: Access, new: NewInvite) -> SentInvite:
    tx = access.tx
    access.require(validity.sending(access.project_id))
    access.caller.require_proven_email()
    if new.role == "viewer" and not access.project_id:
        raise invalid("role", "the viewer role is only for projects. Choose admin or member, or set project_id.")
    access.require_above(new.role)

    removals = validity.ending_marks(access.org.id, access.project_id, new.email, access.caller.id)
    tx.expect(*removals)
    capacity.expect(tx, access.org.id)
    retry = IdempotentCall(access.caller, SentInvite, access.scope_id, new)
    if first := retry.first_answer():
        return first
    capacity.require_seat(tx, access.org.id, access.plan)
    replaced = latest_invites(tx, access.scope_id, new.email)
    capacity.make_room(tx, access.org.id, replaced)

    invite_id, now = ids.new_scoped_id("inv", access.scope_id), clock.now()
    token = new_token(invite_id)
    invite = Invite(
        id=invite_id,
        org_id=access.org.id,
        project_id=access.project_id,
        email=new.email,
        role=new.role,
        token_digest=tokens.digest(token),
        sender_id=access.caller.id,
        sender_membership_id=access.membership.id if access.membership else None,
        removals_seen=[removal.id for removal in map(tx.get, removals) if removal],
        created_at=now,
        expires_at=clock.later(now, LIFETIME),
    )
    insert_invite(tx, invite, replaced)
    sent = SentInvite(invite, token, f"{access.caller.request.base_url}/dashboard/invite?token={token}")
    retry.remember(sent)
    brand = current_product(tx).brand
    access.caller.commit(change_of("invite.created", invite))

    if mail.send(mails.invitation(access, sent, brand), brand):
        sent = replace(sent, email_sent=True)
        retry.amend(sent)
    return sent


def list_invites(access: Access, paging: Paging) -> Page[Invite]:
    access.require(listing(access))

    def rows_after(after: str | None) -> Iterator[Invite]:
        pending = validity.pending(invites_in(access.scope_id, after, paging.limit + 1), paging.limit + 1)
        return (invite for invite in pending if _in_environment_of_caller(access, invite))

    return paginate(f"invites {access.scope_id}", paging, rows_after, lambda invite: invite.id)


def revoke_invite(access: Access, invite_id: str) -> None:
    invite = access.tx.get(invite_at(invite_id))
    if invite is None or invite.scope_id != access.scope_id or invite.accepted_by:
        raise no_such_invite()
    access.require(validity.sending(access.project_id))
    capacity.free_place_of(access.tx, invite)
    remove_invite(access.tx, invite)
    access.caller.commit(change_of("invite.revoked", invite))


def change_of(action: AuditAction, invite: Invite) -> Change:
    summary = {"email": invite.email, "role": invite.role}
    before, after = (summary, {}) if action == "invite.revoked" else ({}, summary)
    return Change(action, invite.id, invite.org_id, invite.project_id, before, after)


def _in_environment_of_caller(access: Access, invite: Invite) -> bool:
    key = access.calling_key
    if key is None:
        return True
    project = access.tx.peek(project_at(invite.project_id)) if invite.project_id else None
    return key.environment == (project.environment if project else "live")
