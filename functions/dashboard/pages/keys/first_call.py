"""From a new key to its first request."""

import shlex

from tenantry.access.admission import Access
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


def curl(view: View, access: Access, secret: str, key: Key | None) -> str:
    # Verify takes the client's address from the backend that calls it, and here the person is that backend.
    ip = key.allowed_ips[0].partition("/")[0] if key and key.allowed_ips else None
    url = view.product.document.get("example_url") or addresses.with_query(
        f"{view.http.request.base_url}/v1/verify", ip=ip
    )
    lines = [f"curl {shlex.quote(url)}", f'-H "Authorization: Bearer {secret}"']
    # An org key acts on the default project unless it names another, and the default may be of the other mode.
    meant = view.sidebar(access).active
    if meant and meant.project_id != access.org.default_project_id and not (key and key.project_id):
        lines.append(f'-H "x-tenantry-project: {meant.project_id}"')
    return " \\\n  ".join(lines)
