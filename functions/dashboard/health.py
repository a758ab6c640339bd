from typing_extensions import TypedDict

from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1

routes = Routes(V1)


class Health(TypedDict):
    status: str


@routes.get("/health", callers="anyone")
def health() -> Health:
    """Check health.

    Confirms that the API is responding. This doesn't read from the database.
    """
    return {"status": "ok"}
