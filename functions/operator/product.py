from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.features.product import usecases
from tenantry.features.product.inputs import ProductFile
from tenantry.records.stage.product import ProductDocument
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body

routes = Routes(V1, callers="root keys")


@routes.get("/v1/operator/product")
def operator_get_product(gate: Gate) -> ProductDocument:
    """Get the product file.

    Returns the file as it was last applied.
    """
    return usecases.stored_product(gate.operator(Action.READ_STAGE)).document


@routes.put("/v1/operator/product")
def operator_put_product(gate: Gate, body: Body[ProductFile]) -> ProductDocument:
    """Replace the product file.

    Takes effect everywhere within 10 seconds.
    """
    return usecases.apply_product(gate.operator(Action.OPERATE_STAGE), body.read()).product.document
