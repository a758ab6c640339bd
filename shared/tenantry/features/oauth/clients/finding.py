"""From a `client_id` to its client."""

from tenantry.access.requests import RequestContext
from tenantry.base import clock
from tenantry.features.oauth.clients import documents
from tenantry.features.oauth.errors import OAuthError
from tenantry.records.oauth.clients import Client, client_at, is_own_app, is_stored
from tenantry.records.stage.product import current_product
from tenantry.table.transaction import Transaction


def find_client(context: RequestContext, client_id: str) -> Client:
    if documents.is_document_url(client_id) and current_product(context.tx).mcp_resources:
        return context.request.once(
            ("client", client_id), lambda: documents.described_at(client_id, context.request)
        ).client
    return stored_client(context.tx, client_id)


def stored_client(tx: Transaction, client_id: str) -> Client:
    client = tx.peek(client_at(client_id)) if is_stored(client_id) else None
    is_offered = is_own_app(client_id) or bool(current_product(tx).mcp_resources)
    if client is None or clock.has_passed(client.expires_at) or not is_offered:
        raise OAuthError("invalid_client", "We do not recognize this app. It may have been deleted.")
    return client
