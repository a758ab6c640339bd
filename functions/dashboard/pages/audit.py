from collections.abc import Iterator, Sequence

from tenantry.access.grants import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base.inputs import given
from tenantry.base.paging import LARGEST_PAGE, Paging
from tenantry.features.audit import names, usecases
from tenantry.features.audit.inputs import AuditFilter
from tenantry.features.members import in_org
from tenantry.records.audit import AuditEntry
from tenantry.web.http import HttpResponse

from .. import addresses, sentences, spreadsheets
from ..site import page
from ..view import View

# A Lambda answers with at most 6 MB.
MOST_EXPORTED = 5000
_LONGEST_DETAILS = 300


@page(*addresses.in_org("audit"), addresses.in_project("audit"))
def audit_log(view: View) -> HttpResponse:
    access, wanted = view.scope(), view.query(AuditFilter, "action", "actor_id")
    if view.asked("format") == "csv":
        name = f"audit-log-{access.project.slug if isinstance(access, ProjectAccess) else access.org.slug}"
        return spreadsheets.download(name, _rows(access, wanted))
    entries = usecases.list_entries(access, wanted, wanted.matches)
    log = told(access, entries.items)
    return view.page(
        "audit.html",
        access,
        log=log,
        next_cursor=entries.next_cursor,
        events=sentences.IN_PROJECT if access.project_id else sentences.IN_ORG,
        actors=_actors(access, log),
    )


def told(access: Access, entries: Sequence[AuditEntry]) -> list[sentences.Sentence]:
    known = names.names_of(access, names.parties_of(entries))
    return [sentences.sentence_for(entry, known) for entry in entries]


def _actors(access: Access, log: Sequence[sentences.Sentence]) -> dict[str, str]:
    """To filter by: whoever is on this page, and the first of the org's people."""
    may_list = access.can(Action.LIST_ORG_MEMBERS)
    members = in_org.list_members(access, Paging(limit=LARGEST_PAGE)).items if may_list else []
    people = {each.membership.user_id: each.membership.label for each in members}
    return people | {each.entry.actor_id: each.actor for each in log}


def _rows(access: Access, wanted: AuditFilter) -> Iterator[Sequence[str]]:
    yield "Time (UTC)", "Who", "What", "Details", "Who (ID)", "Subject (ID)", "Request ID"
    cursor = wanted.cursor
    for _ in range(MOST_EXPORTED // LARGEST_PAGE):
        paging = Paging(limit=LARGEST_PAGE, cursor=cursor or "")
        found = usecases.list_entries(access, paging, wanted.matches)
        for each in told(access, found.items):
            entry, details = each.entry, " | ".join(map(str, each.details))[:_LONGEST_DETAILS]
            yield entry.created_at, each.actor, each.deed, details, entry.actor_id, entry.target_id, entry.request_id
        if (cursor := found.next_cursor) is None:
            return
    rest = addresses.with_query(
        addresses.of_scope(access, "audit"), **given(wanted) | {"cursor": cursor, "format": "csv"}
    )
    yield "", "", "Older entries are in the next file", access.caller.request.base_url + rest, "", "", ""
