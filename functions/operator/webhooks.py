from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code
from tenantry.base.validation.paging import Paging
from tenantry.features.webhooks import usecases
from tenantry.features.webhooks.inputs import NewWebhook, WebhookChanges
from tenantry.records.stage import webhooks as model
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody, Query

routes = Routes(V1, callers="root keys")

_ALL = "/v1/operator/webhooks"
_ONE = _ALL + "/{webhook_id}"


class Webhook(TypedDict):
    id: str
    url: str
    events: list[str] | None
    enabled: bool
    previous_secret_expires_at: Timestamp | None
    created_at: Timestamp
    updated_at: Timestamp


class WebhookWithSecret(Webhook):
    secret: str


class DeletedWebhook(TypedDict):
    id: str
    deleted: bool


class Delivery(TypedDict):
    id: str
    event_id: str
    type: str
    status: model.DeliveryStatus
    attempts: int
    response_status: int | None
    error: str | None
    last_tried_at: Timestamp | None
    next_try_at: Timestamp | None
    created_at: Timestamp


@routes.post(_ALL, status=201, idempotent=True, refuses=[Code.LIMIT_REACHED])
def create_webhook(gate: Gate, body: Body[NewWebhook]) -> WebhookWithSecret:
    """Create a webhook endpoint.

    The signing secret is only shown once.
    """
    return _with_secret(usecases.create_webhook(gate.operator(Action.OPERATE_STAGE), body.read()))


@routes.get(_ALL)
def list_webhooks(gate: Gate, query: Query[Paging]) -> List[Webhook]:
    """List webhook endpoints.

    Secrets aren't included.
    """
    return list_shape(usecases.list_webhooks(gate.operator(Action.READ_STAGE), query.read()), _shape)


@routes.get(_ONE)
def get_webhook(gate: Gate, webhook_id: str) -> Webhook:
    """Get a webhook endpoint."""
    return _shape(usecases.find_webhook(gate.operator(Action.READ_STAGE), webhook_id))


@routes.patch(_ONE)
def update_webhook(gate: Gate, webhook_id: str, body: PatchBody[WebhookChanges]) -> Webhook:
    """Update a webhook endpoint.

    While an endpoint is disabled, it misses new events and its pending deliveries are paused.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    webhook = usecases.find_webhook(operator, webhook_id)
    return _shape(usecases.update_webhook(operator, webhook, body.read_over(lambda: _shape(webhook))))


@routes.delete(_ONE)
def delete_webhook(gate: Gate, webhook_id: str) -> DeletedWebhook:
    """Delete a webhook endpoint.

    No more events are sent to it.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    usecases.delete_webhook(operator, usecases.find_webhook(operator, webhook_id))
    return {"id": webhook_id, "deleted": True}


@routes.post(_ONE + "/rotate", idempotent=True)
def rotate_webhook_secret(gate: Gate, webhook_id: str) -> WebhookWithSecret:
    """Rotate a signing secret.

    For 24 hours, deliveries are signed with both the old and the new secret.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    return _with_secret(usecases.rotate_secret(operator, usecases.find_webhook(operator, webhook_id)))


@routes.get(_ONE + "/deliveries")
def list_deliveries(gate: Gate, webhook_id: str, query: Query[Paging]) -> List[Delivery]:
    """List deliveries.

    Returns an endpoint's deliveries from the last 30 days, newest first.
    """
    webhook = usecases.find_webhook(gate.operator(Action.READ_STAGE), webhook_id)
    return list_shape(usecases.list_deliveries(webhook, query.read()), _delivery_shape)


@routes.post(_ALL + "/deliveries/{delivery_id}/retry")
def retry_delivery(gate: Gate, delivery_id: str) -> Delivery:
    """Retry a delivery.

    Sends the delivery again with the same `webhook-id`.
    """
    return _delivery_shape(usecases.retry_delivery(gate.operator(Action.OPERATE_STAGE), delivery_id))


@routes.post(_ONE + "/deliveries/{delivery_id}/retry")
def retry_delivery_of_webhook(gate: Gate, webhook_id: str, delivery_id: str) -> Delivery:
    """Retry an endpoint's delivery.

    Sends the delivery again with the same `webhook-id`.
    """
    return _delivery_shape(usecases.retry_delivery(gate.operator(Action.OPERATE_STAGE), delivery_id, webhook_id))


def _shape(webhook: model.Webhook) -> Webhook:
    return {
        "id": webhook.id,
        "url": webhook.url,
        "events": webhook.events,
        "enabled": webhook.enabled,
        "previous_secret_expires_at": webhook.previous_secret_expires_at,
        "created_at": webhook.created_at,
        "updated_at": webhook.updated_at,
    }


def _with_secret(made: usecases.WithSecret) -> WebhookWithSecret:
    return {**_shape(made.webhook), "secret": made.secret}


def _delivery_shape(delivery: model.Delivery) -> Delivery:
    return {
        "id": delivery.id,
        "event_id": delivery.event_id,
        "type": delivery.action,
        "status": delivery.status,
        "attempts": delivery.attempts,
        "response_status": delivery.response_status,
        "error": delivery.error,
        "last_tried_at": delivery.last_tried_at,
        "next_try_at": delivery.next_try_at,
        "created_at": delivery.created_at,
    }
