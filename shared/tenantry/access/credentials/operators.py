"""The team's own ways in: a root key, and the command line."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from tenantry.access.callers import Operator
from tenantry.access.commit import operator_request_id
from tenantry.access.requests import Request, RequestContext, decide
from tenantry.base.crypto import tokens
from tenantry.base.errors import forbidden, unauthorized
from tenantry.base.settings import settings
from tenantry.records.credentials.root_keys import root_key_at
from tenantry.table import transaction
from tenantry.table.transaction import Transaction

T = TypeVar("T")

_CHARGING = "POST /v1/operator/charges"


def authenticate_root_key(context: RequestContext, key_id: str) -> Operator:
    if not context.request.accepts_root_keys:
        raise unauthorized(
            "This endpoint does not accept root keys. "
            "Root keys work on /v1/operator, and on the v1 endpoints of an organization."
        )
    is_charging = context.request.operation == _CHARGING
    # All the charges of a stage would contend for this one item if their commits depended on it.
    key = (context.tx.peek if is_charging else context.tx.get)(root_key_at(key_id))
    if key is None or not tokens.matches(context.request.credential or "", key.secret_digest):
        raise unauthorized("Invalid root key. It may have been revoked.")
    if key.charges_only and not is_charging:
        raise forbidden(f"This root key can only call {_CHARGING}. Use another root key for other requests.")
    return Operator(context.tx, context.request, key)


def in_own_transaction(operator: Operator, use_case: Callable[[Operator], T]) -> T:
    """For one of many changes in a request. Each depends on the root key anew."""

    def attempt(tx: Transaction) -> T:
        key = operator.root_key
        return use_case(
            authenticate_root_key(RequestContext(tx, operator.request), key.id) if key else replace(operator, tx=tx)
        )

    return transaction.run(attempt)


def as_operator(use_case: Callable[[Operator], T]) -> T:
    """For `tenantry admin`, whose credential is its access to the table."""
    request = Request(operator_request_id(), "admin", source_ip="", base_url=settings().public_url)
    return decide(request, lambda tx: use_case(Operator(tx, request, root_key=None)))
