"""A dependency for FastAPI."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Unpack

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPBearer

from tenantry.sdk.client import Tenantry
from tenantry.sdk.question import Demands, fixed_demands, ip_or_none
from tenantry.sdk.verdicts import Caller, Refused

# Only for the OpenAPI document: the key may come in other headers too.
_BEARER = HTTPBearer(scheme_name="ApiKey", description="Your API key.", auto_error=False)


def guard(tenantry: Tenantry, **demands: Unpack[Demands]) -> Callable[..., Awaitable[Caller]]:
    """Returns a dependency for `Depends` that provides the `Caller`, or raises `HTTPException` if a check fails.

    The `ip` check defaults to the client's IP address.
    """
    fixed = fixed_demands(demands)

    async def verified_caller(request: Request, _: Annotated[object, Depends(_BEARER)]) -> Caller:
        ip = ip_or_none(request.client.host if request.client else None)
        try:
            return await tenantry.averify(request.headers, **{"ip": ip, **fixed})  # type: ignore[arg-type]
        except Refused as refused:
            raise HTTPException(refused.status, refused.body, refused.headers) from refused

    return verified_caller
