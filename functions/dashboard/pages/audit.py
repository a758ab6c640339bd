from tenantry.base.paging import Paging
from tenantry.features.audit import usecases
from tenantry.features.keys import usecases as keys
from tenantry.features.members import in_org
from tenantry.web.http import HttpResponse

from .. import addresses
from ..site import page
from ..view import View


@page(*addresses.in_org("audit"), addresses.in_project("audit"))
def audit_log(view: View) -> HttpResponse:
    access = view.scope()
    entries = usecases.list_entries(access, view.query(Paging))
    parties = {party for entry in entries.items for party in (entry.actor_id, entry.target_id)}
    names = in_org.names_of(access, parties) | keys.names_of(access, parties)
    return view.page("audit.html", access, entries=entries, names=names)
