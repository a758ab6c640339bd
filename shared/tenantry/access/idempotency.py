"""`Idempotency-Key`: a repeated request gets its first answer, and the change happens once."""

import json
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from tenantry.access.callers import Caller
from tenantry.base import clock, telemetry
from tenantry.base.crypto import sealing, tokens
from tenantry.base.errors import Code, Refusal, Unavailable, invalid
from tenantry.base.validation.inputs import Input, given
from tenantry.records.answers import ANSWER, Answer, reseal

T = TypeVar("T")

LIFETIME = clock.DAY
_LONGEST_KEY = 255


class IdempotentCall(Generic[T]):
    """One request that may be a repeat. Without an `Idempotency-Key`, every method does nothing.

    A use case asks for the first answer only after it has checked the caller's rights, so that a replay cannot
    hand a secret to someone who has since lost the right to it.
    """

    def __init__(self, caller: Caller, result_type: type[T], target_id: str, arguments: Input) -> None:
        self._tx = caller.tx
        self._scope_id = caller.scope_id
        self._result_type: type = result_type
        self._key = caller.request.idempotency_key
        self._context = f"{caller.id} {self._key}"
        self._slot = tokens.digest(self._context)
        self._ref = ANSWER.at(scope_id=caller.scope_id, slot=self._slot)
        self._request = caller.request
        self._arguments = (caller.request.operation, caller.request.project_header, target_id, arguments)

    def first_answer(self) -> T | None:
        if self._key is None:
            return None
        checked_key(self._key)
        answer = self._tx.get(self._ref)
        # A twin that commits right after this read must not get us refused for the slug that it took.
        self._tx.recheck_if_refused(self._ref)
        if answer is None or clock.has_passed(answer.expires_at):
            return None
        plain = sealing.unseal(self._context, answer.sealed) if answer.request_digest == self._digest() else None
        if plain is None:
            raise used_for_another_request()
        result: T = _adapter(self._result_type).validate_json(plain)
        self._request.replayed = True
        return result

    def remember(self, result: T) -> None:
        """Stores the answer in the transaction that makes the change."""
        if self._key is not None:
            expires_at = clock.later(clock.now(), LIFETIME)
            self._tx.put(ANSWER, Answer(self._scope_id, self._slot, self._digest(), self._seal(result), expires_at))

    def amend(self, result: T) -> None:
        """Adds what only became known after the commit. The change stands whether or not this works."""
        if self._key is not None:
            try:
                reseal(self._ref, self._seal(result))
            except Unavailable as error:
                telemetry.warn("A stored answer could not be amended", error)

    def _digest(self) -> str:
        return tokens.digest(json.dumps(self._arguments, default=given, sort_keys=True))

    def _seal(self, result: T) -> str:
        return sealing.seal(self._context, _adapter(self._result_type).dump_json(result))


def checked_key(key: str) -> str:
    if not 0 < len(key) <= _LONGEST_KEY or not key.isprintable():
        raise invalid("Idempotency-Key", f"must be 1 to {_LONGEST_KEY} printable characters, such as a UUID.")
    return key


def used_for_another_request() -> Refusal:
    message = "This Idempotency-Key was already used for a different request. Use a new key for each request."
    return Refusal(Code.IDEMPOTENCY_CONFLICT, message)


@cache
def _adapter(result_type: type) -> TypeAdapter[Any]:
    return TypeAdapter(result_type)
