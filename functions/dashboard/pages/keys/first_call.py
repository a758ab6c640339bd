"""From a new key to its first request."""

import shlex

from tenantry.records.credentials.keys import Key
from tenantry.web.http import HttpResponse

from ... import addresses
from ...framework.site import page
from ...framework.view import View
from .key import open_key


@page(addresses.of_key("{key_id}") + "/used")
def has_been_used(view: View) -> HttpResponse:
    """The script asks this while the sign is waiting."""
    return HttpResponse(200 if open_key(view)[1].last_used_at else 204)


def curl(view: View, secret: str, key: Key | None) -> str:
    # Verify takes the client's address from the backend that calls it, and here the person is that backend.
    ip = key.allowed_ips[0].partition("/")[0] if key and key.allowed_ips else None
    url = view.product.document.get("example_url") or addresses.with_query(
        f"{view.http.request.base_url}/v1/verify", ip=ip
    )
    return f'curl {shlex.quote(url)} \\\n  -H "Authorization: Bearer {secret}"'
