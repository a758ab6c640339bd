from tenantry.features.audit import usecases
from tenantry.features.keys import usecases as keys
from tenantry.features.members import in_org
from tenantry.web.http import HttpResponse

from ..site import page
from ..view import View


@page("/dashboard/audit", "/dashboard/projects/{project_id}/audit")
def audit_log(view: View, project_id: str | None = None) -> HttpResponse:
    access = view.scope(project_id)
    entries = usecases.list_entries(access, view.paging)
    parties = {party for entry in entries.items for party in (entry.actor_id, entry.target_id)}
    names = in_org.names_of(access, parties) | keys.names_of(access, parties)
    return view.page("audit.html", access, entries=entries, names=names)
