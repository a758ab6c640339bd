"""Managing endpoints."""

from dataclasses import dataclass, field, replace

from tenantry.access.callers import Operator
from tenantry.access.idempotency import IdempotentCall
from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.inputs import Input, given
from tenantry.base.validation.paging import Page, Paging, paginate
from tenantry.features.webhooks import signing
from tenantry.features.webhooks.inputs import NewWebhook, WebhookChanges
from tenantry.records.audit import Change
from tenantry.records.stage.webhooks import (
    DELIVERY,
    MOST_WEBHOOKS,
    WEBHOOK,
    WEBHOOKS,
    Delivery,
    Webhook,
    all_webhooks,
    change_of,
    delivery_at,
    newest_deliveries,
    webhook_at,
    webhook_id_in,
)
from tenantry.records.tombstones import add_tombstone
from tenantry.table import tallies


@dataclass(frozen=True)
class WithSecret:
    webhook: Webhook
    secret: str = field(repr=False)


def list_webhooks(_: Operator, paging: Paging) -> Page[Webhook]:
    return paginate("webhooks", paging, all_webhooks, lambda webhook: webhook.id)


def find_webhook(operator: Operator, webhook_id: str) -> Webhook:
    webhook = operator.tx.get(webhook_at(webhook_id)) if ids.is_id("whk", webhook_id) else None
    if webhook is None:
        raise _not_found()
    return webhook


def create_webhook(operator: Operator, new: NewWebhook) -> WithSecret:
    retry = IdempotentCall(operator, WithSecret, WEBHOOKS, new)
    if first := retry.first_answer():
        return first
    if not tallies.try_add_one(operator.tx, WEBHOOKS, "webhooks", at_most=MOST_WEBHOOKS):
        raise Refusal(
            Code.LIMIT_REACHED, f"A stage can have up to {MOST_WEBHOOKS} webhooks. Delete one before you add another."
        )
    webhook_id, now = ids.new_id("whk"), clock.now()
    secret, sealed = signing.new_secret(webhook_id)
    created = WithSecret(Webhook(webhook_id, new.url, new.events, new.enabled, sealed, now, now), secret)
    operator.tx.put(WEBHOOK, created.webhook)
    retry.remember(created)
    operator.commit(change_of("webhook.created", None, created.webhook))
    return created


def update_webhook(operator: Operator, before: Webhook, changes: WebhookChanges) -> Webhook:
    after = before.changed(**given(changes))
    if after != before:
        operator.tx.put(WEBHOOK, after)
        operator.commit(change_of("webhook.updated", before, after))
    return after


def rotate_secret(operator: Operator, before: Webhook) -> WithSecret:
    """Both secrets sign for a day."""
    retry = IdempotentCall(operator, WithSecret, before.id, Input())
    if first := retry.first_answer():
        return first
    secret, sealed = signing.new_secret(before.id)
    after = replace(
        before,
        sealed_secret=sealed,
        sealed_previous_secret=before.sealed_secret,
        previous_secret_expires_at=clock.later(clock.now(), clock.DAY),
    )
    operator.tx.put(WEBHOOK, after)
    retry.remember(WithSecret(after, secret))
    operator.commit(change_of("webhook.rotated", before, after))
    return WithSecret(after, secret)


def delete_webhook(operator: Operator, webhook: Webhook) -> None:
    """Its deliveries count only together with it. They are swept, or an erasure could no longer find them."""
    operator.tx.delete(WEBHOOK, webhook)
    add_tombstone(operator.tx, webhook.id)
    tallies.subtract_one(operator.tx, WEBHOOKS, "webhooks")
    operator.commit(change_of("webhook.deleted", webhook, None))


def list_deliveries(webhook: Webhook, paging: Paging) -> Page[Delivery]:
    return paginate(
        f"deliveries {webhook.id}",
        paging,
        lambda after: newest_deliveries(webhook.id, after, paging.limit + 1),
        lambda delivery: delivery.id,
    )


def retry_delivery(operator: Operator, delivery_id: str, webhook_id: str | None = None) -> Delivery:
    """It gets another day of tries. Its audit entry is what makes the worker queue it."""
    webhook = find_webhook(operator, webhook_id or webhook_id_in(delivery_id) or "")
    before = operator.tx.get(delivery_at(delivery_id)) if webhook_id_in(delivery_id) == webhook.id else None
    if before is None or clock.has_passed(before.dropped_at):
        raise _not_found()
    now = clock.now()
    after = replace(before, status="pending", next_try_at=now, gives_up_at=clock.later(now, clock.DAY))
    operator.tx.put(DELIVERY, after)
    operator.commit(Change("webhook.retried", webhook.id, None, after={"delivery_id": after.id}))
    return after


def _not_found() -> Refusal:
    return Refusal(Code.WEBHOOK_NOT_FOUND, "Webhook or delivery not found. Check its ID.")
