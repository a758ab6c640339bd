from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.features.keys import usecases
from tenantry.features.keys.shapes import ApiKey, key_shape
from tenantry.features.operator.inputs import FoundSecret
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

routes = Routes(V1, callers="root keys")


class FoundKey(ApiKey):
    org_id: str


@routes.post("/v1/operator/keys/lookup")
def operator_look_up_key(gate: Gate, body: Body[FoundSecret]) -> FoundKey:
    """Learn which key a secret is. It spends and stamps nothing.

    A secret that can never work again, because it was revoked or rotated away, is 404.
    """
    key = usecases.look_up_key(gate.operator(Action.READ_STAGE), body.read().key)
    return {**key_shape(key), "org_id": key.org_id}
