import json
from collections.abc import Iterator, Sequence

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base.validation.inputs import given
from tenantry.base.validation.paging import LARGEST_PAGE, Paging
from tenantry.features.audit import names, usecases
from tenantry.features.audit.inputs import AuditFilter
from tenantry.features.members import in_org
from tenantry.records.audit import AuditEntry
from tenantry.records.stage.product import current_product
from tenantry.web.http import HttpResponse

from .. import addresses
from ..display import sentences, spreadsheets
from ..framework.site import page
from ..framework.view import View

MOST_EXPORTED = 5000
_MOST_BYTES = 1_500_000  # a Lambda answers with at most 6 MB, and one more page of long lists can add 4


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
    return [sentences.sentence_for(entry, known, current_product(access.tx)) for entry in entries]


def _actors(access: Access, log: Sequence[sentences.Sentence]) -> dict[str, str]:
    """To filter by: whoever is on this page, and the first of the org's people."""
    may_list = access.can(Action.LIST_ORG_MEMBERS)
    members = in_org.list_members(access, Paging(limit=LARGEST_PAGE)).items if may_list else []
    people = {each.membership.user_id: each.membership.label for each in members}
    return people | {each.entry.actor_id: each.actor for each in log}


def _rows(access: Access, wanted: AuditFilter) -> Iterator[Sequence[str]]:
    yield "Time (UTC)", "Who", "What", "Details", "Who (ID)", "Subject (ID)", "Request ID"
    cursor, size = wanted.cursor, 0
    for _ in range(MOST_EXPORTED // LARGEST_PAGE):
        found = usecases.list_entries(access, Paging(limit=LARGEST_PAGE, cursor=cursor or ""), wanted.matches)
        rows = [_row(each) for each in told(access, found.items)]
        yield from rows
        cursor, size = found.next_cursor, size + len(json.dumps(rows))
        if cursor is None:
            return
        if size > _MOST_BYTES:
            break
    rest = addresses.with_query(addresses.of_scope(access, "audit"), **given(wanted) | {"cursor": cursor}, format="csv")
    yield "", "", "Older entries are in the next file", access.caller.request.base_url + rest, "", "", ""


def _row(said: sentences.Sentence) -> Sequence[str]:
    entry, details = said.entry, " | ".join(map(str, said.details))
    return entry.created_at, said.actor, said.deed, details, entry.actor_id, entry.target_id, entry.request_id
