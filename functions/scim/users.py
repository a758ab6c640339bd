import json
import re
from dataclasses import replace

from tenantry.access.providers.identity import email_or_none
from tenantry.base.errors import invalid
from tenantry.base.validation import emails, names
from tenantry.features.scim import users
from tenantry.records.enterprise.scim.users import ScimUser
from tenantry.web.http import HttpResponse

from .lists import Search, list_of, search_in
from .models import User
from .patches import operations_in, patched
from .wire import Call, Endpoint, Json

_LARGEST_KEPT = 4096


def list_users(call: Call) -> HttpResponse:
    search = search_in(call, User)
    return list_of(*found_by(call, search), search.skip)


def found_by(call: Call, search: Search) -> tuple[list[Json], int]:
    """The page, and how many there are in all."""
    if search.filter is None:
        entries, total = users.page(call.directory, search.skip, search.count)
        page = [_shown(call, each) for each in entries]
    else:
        candidates = (_shown(call, each) for each in users.candidates(call.directory, search.values))
        found = list(filter(search.matches, candidates))
        page, total = found[search.skip :][: search.count], len(found)
    return [call.narrowed(User, each) for each in page], total


def create(call: Call) -> HttpResponse:
    entry = _as_sent(users.blank(call.directory), call.resource(User))
    return call.answer(User, _shown(call, users.save(call.directory, None, entry)), 201)


def get(call: Call) -> HttpResponse:
    return call.answer(User, _shown(call, users.find(call.directory, call.id)))


def put(call: Call) -> HttpResponse:
    before = users.find(call.directory, call.id)
    return call.answer(User, _shown(call, users.save(call.directory, before, _as_sent(before, call.resource(User)))))


def patch(call: Call) -> HttpResponse:
    before = users.find(call.directory, call.id)
    after = _with(before, patched(User.model_validate(_shown(call, before)), *operations_in(call.body)))
    return call.answer(User, _shown(call, users.save(call.directory, before, after)))


def delete(call: Call) -> HttpResponse:
    users.delete(call.directory, users.find(call.directory, call.id))
    return HttpResponse(204)


def _shown(call: Call, entry: ScimUser) -> Json:
    return call.shown(User, entry.id, json.loads(entry.attributes_json), (entry.created_at, entry.updated_at))


def _as_sent(entry: ScimUser, user: User) -> ScimUser:
    """Without `active`, a new user is active, and another stays as they are."""
    return _with(entry, user.model_copy(update={"active": entry.is_active}) if user.active is None else user)


def _with(entry: ScimUser, user: User) -> ScimUser:
    attributes = {name: value for name, value in user.model_dump().items() if name not in ("schemas", "id", "meta")}
    kept = json.dumps(attributes, ensure_ascii=False, sort_keys=True)
    if re.search("[\ud800-\udfff]", kept):  # a filter in a path has escapes of its own
        raise invalid("path", "contains an unpaired surrogate, which is not valid Unicode.")
    if len(kept.encode()) > _LARGEST_KEPT or not (user.user_name or "").strip():
        raise invalid("userName", "must not be blank. The user's names and emails must total less than 4 KB.")
    parts = (user.name.given_name, user.name.family_name) if user.name else ()
    return replace(
        entry,
        user_name=user.user_name or "",
        external_id=user.external_id,
        emails=_emails_of(user),
        label=names.cleaned(user.display_name or " ".join(filter(None, parts)))[:200],
        is_active=entry.is_active if user.active is None else user.active,
        attributes_json=kept,
    )


def _emails_of(user: User) -> list[str]:
    """The main one, and the `userName` if that is an address. An alias could be someone else's main one."""
    listed = sorted(user.emails or (), key=lambda each: (not each.primary, (each.type or "").lower() != "work"))
    addresses = map(email_or_none, (*(each.value for each in listed[:1]), user.user_name))
    return list(dict.fromkeys(map(emails.in_ascii, filter(None, addresses))))


ENDPOINTS: list[tuple[str, str, Endpoint]] = [
    ("GET", "/Users", list_users),
    ("POST", "/Users/.search", list_users),
    ("POST", "/Users", create),
    ("GET", "/Users/{id}", get),
    ("PUT", "/Users/{id}", put),
    ("PATCH", "/Users/{id}", patch),
    ("DELETE", "/Users/{id}", delete),
]
