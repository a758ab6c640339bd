from tenantry.access.requests import RequestContext
from tenantry.base.validation.inputs import LenientInput
from tenantry.features.accounts.inputs import Login
from tenantry.features.accounts.signing_in import usecases
from tenantry.web.routing import Routes
from tenantry.web.surfaces import PLATFORM
from tenantry.web.wire import Body

from .auth import NOT_SIGNED_IN
from .shapes import Session, session_shape

routes = Routes(PLATFORM)


class PlatformLogin(Login, LenientInput):
    pass


@routes.post("/platform/v1/auth/login", callers="anyone", refuses=NOT_SIGNED_IN)
def platform_log_in(context: RequestContext, body: Body[PlatformLogin]) -> Session:
    """Sign in.

    Exchanges an email address and password for a session token that is valid for 12 hours.
    """
    return session_shape(usecases.log_in(context, body.read_as_attempt()))
