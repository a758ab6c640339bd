"""Trying deliveries, and deciding when to try again."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from tenantry.access.commit import commit
from tenantry.base import clock, telemetry
from tenantry.base.clock import HOUR, MINUTE
from tenantry.features.webhooks import signing
from tenantry.features.webhooks.posting import Outcome, Post
from tenantry.records.audit import OPERATOR
from tenantry.records.stage.webhooks import DELIVERY, WEBHOOK, Delivery, Webhook, change_of, delivery_at, webhook_at
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

_WAITS = (5, 30, 2 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR)
_WAIT_WHILE_DISABLED = MINUTE
_GONE = 410

Finish = Callable[[], int | None]
"""Waits for the outcome. Gives the seconds until the next try, or None if there is to be none."""


def start(delivery_id: str, request_id: str) -> Finish:
    """Sends it if it is due. Many can be started, and then finished, so that their waits overlap."""
    tx = Transaction()
    delivery = tx.peek(delivery_at(delivery_id))
    webhook = tx.peek(webhook_at(delivery.webhook_id)) if delivery else None
    if delivery is None or webhook is None or not clock.has_passed(delivery.next_try_at):
        return partial(_seconds_until_next_try, delivery if webhook else None)
    if not webhook.enabled and not clock.has_passed(delivery.gives_up_at):
        return lambda: _WAIT_WHILE_DISABLED

    headers = signing.headers_for(webhook, delivery) if webhook.enabled else None
    post = Post(webhook.url, headers, delivery.body) if headers else None
    unsent = Outcome(
        None,
        "The webhook's signing secret can no longer be decrypted. Rotate the secret."
        if webhook.enabled
        else "The webhook is disabled.",
    )

    def finish() -> int | None:
        after = transaction.run(partial(_record, delivery, webhook, post.outcome() if post else unsent, request_id))
        if after and after.status == "failed" and webhook.enabled:
            telemetry.count("WebhookFailures")
        return _seconds_until_next_try(after)

    return finish


def _record(tried: Delivery, sent_to: Webhook, outcome: Outcome, request_id: str, tx: Transaction) -> Delivery | None:
    before = tx.get(delivery_at(tried.id))
    if before != tried:
        return before  # a twin of this message has recorded its own try, or the operator asked for another
    now, status = clock.now(), outcome.response_status
    after = replace(tried, attempts=tried.attempts + 1, last_tried_at=now, next_try_at=None)
    after = replace(after, response_status=status, error=outcome.error)
    if status and 200 <= status < 300:
        after = replace(after, status="delivered")
    elif status == _GONE or clock.has_passed(tried.gives_up_at):
        after = replace(after, status="failed")
    else:
        after = replace(after, next_try_at=clock.later(now, _wait_after(tried, outcome)))
    tx.put(DELIVERY, after)

    webhook = tx.get(webhook_at(sent_to.id)) if status == _GONE else None
    if webhook and webhook.enabled and webhook.url == sent_to.url:
        disabled = webhook.changed(enabled=False)
        tx.put(WEBHOOK, disabled)
        commit(tx, OPERATOR, request_id, change_of("webhook.updated", webhook, disabled))
    else:
        tx.commit()
    return after


def _wait_after(tried: Delivery, outcome: Outcome) -> float:
    """An endpoint can ask for a longer wait than ours, up to the end of the delivery's day."""
    asked = min(outcome.retry_after_seconds, clock.epoch_seconds(tried.gives_up_at) - time.time() + 1)
    return max(asked, _WAITS[min(tried.attempts, len(_WAITS) - 1)])


def _seconds_until_next_try(delivery: Delivery | None) -> int | None:
    if delivery is None or delivery.next_try_at is None:
        return None
    return max(1, math.ceil(clock.epoch_seconds(delivery.next_try_at) - time.time()))
