from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Refusal
from tenantry.features.keys import importing, usecases
from tenantry.features.keys.inputs import KeyImport
from tenantry.features.keys.shapes import ApiKey, key_shape
from tenantry.features.operator.inputs import FoundSecret
from tenantry.records.tenancy.projects import Environment
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

routes = Routes(V1, callers="root keys")


class FoundKey(ApiKey):
    org_id: str


class ImportOutcome(TypedDict, total=False):
    """Either `id` and `environment`, or `error` and `message`."""

    id: str
    environment: Environment
    error: str
    message: str


class ImportOutcomes(TypedDict):
    data: list[ImportOutcome]


@routes.post("/v1/operator/keys/lookup")
def operator_look_up_key(gate: Gate, body: Body[FoundSecret]) -> FoundKey:
    """Look up a key by its secret.

    This doesn't count as a use of the key. Returns 404 for a secret that can never work again because it was revoked or
    replaced by a rotation.
    """
    key = usecases.look_up_key(gate.operator(Action.READ_STAGE), body.read().key)
    return {**key_shape(key), "org_id": key.org_id}


@routes.post("/v1/operator/keys/import")
def operator_import_keys(gate: Gate, body: Body[KeyImport]) -> ImportOutcomes:
    """Import API keys.

    Imports up to 100 keys by their hashes, and returns the results in the same order. The request is safe to repeat:
    importing a hash again returns the same `id` and changes nothing.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    return {"data": [_outcome_shape(importing.import_key(operator, row)) for row in body.read().keys]}


def _outcome_shape(outcome: importing.Imported | Refusal) -> ImportOutcome:
    if isinstance(outcome, Refusal):
        return {"error": V1.wording_of(outcome.code).code, "message": outcome.message}
    return {"id": outcome.key_id, "environment": outcome.environment}
