import re
from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Any

from tenantry.base.errors import invalid
from tenantry.features.scim import groups
from tenantry.features.scim.groups import WholeGroup
from tenantry.records.enterprise.scim.groups import ScimGroup, groups_of
from tenantry.web.http import HttpResponse

from .lists import Search, list_of, search_in
from .models import Group
from .patches import in_lower_case, operations_in, patched
from .wire import Call, Endpoint, Json

_ONE_MEMBER = re.compile(r'members\[value eq "(\w+)"]', re.IGNORECASE)
_LONGEST_NAME = 500
_MOST_MEMBERS_A_PAGE = 50_000  # a Lambda answers with at most 6 MB


def list_groups(call: Call) -> HttpResponse:
    search = search_in(call, Group)
    return list_of(*found_by(call, search), search.skip)


def found_by(call: Call, search: Search) -> tuple[list[Json], int]:
    """The page, and how many there are in all."""

    def matches(group: ScimGroup) -> bool:
        member = {search.values["members"]} if "members" in search.values else set()
        may = search.matches(_shown(call, group, member))  # before the members are read
        return may and (not member or member <= groups.with_members(call.directory, group).member_ids)

    found, page, room = list(filter(matches, groups_of(call.directory.org.id))), [], _MOST_MEMBERS_A_PAGE
    for group in found[search.skip :][: search.count]:
        member_ids = groups.with_members(call.directory, group).member_ids if _wants_members(call) else set()
        if (room := room - len(member_ids)) < 0:
            break
        page.append(call.narrowed(Group, _shown(call, group, member_ids)))
    return page, len(found)


def create(call: Call) -> HttpResponse:
    wanted = _with(groups.blank(call.directory), call.resource(Group))
    return _answer(call, groups.save(call.directory, None, wanted), 201)


def get(call: Call) -> HttpResponse:
    return _answer(call, groups.find(call.directory, call.id))


def put(call: Call) -> HttpResponse:
    before = groups.find(call.directory, call.id)
    return _answer(call, groups.save(call.directory, before, _with(before, call.resource(Group))))


def patch(call: Call) -> HttpResponse:
    before = groups.find(call.directory, call.id)
    group, member_ids = before.group, set(before.member_ids)
    for operation in operations_in(call.body):
        op, named = str(operation.get("op")).lower(), _members_named_by(operation)
        if op == "add" and named is not None:
            member_ids |= named
        elif op == "remove" and named is not None:
            member_ids -= named
        elif op == "replace" and named is not None:
            member_ids = named
        else:
            after = _patched(call, WholeGroup(group, member_ids), operation)
            group, member_ids = after.group, set(after.member_ids)
    return _answer(call, groups.save(call.directory, before, WholeGroup(group, member_ids)))


def delete(call: Call) -> HttpResponse:
    groups.delete(call.directory, groups.find(call.directory, call.id))
    return HttpResponse(204)


def _members_named_by(operation: Json) -> set[str] | None:
    """In the forms that IdPs send by the thousand, where the library would compare each with every member."""
    path, value = str(operation.get("path")), operation.get("value")
    if (one := _ONE_MEMBER.fullmatch(path)) and value is None and str(operation.get("op")).lower() == "remove":
        return {one[1]}
    listed = [value] if isinstance(value, dict) else value
    if path.lower() != "members" or not isinstance(listed, list):
        return None
    named: list[Any] = [in_lower_case(each).get("value") if isinstance(each, dict) else None for each in listed]
    return set(named) if all(isinstance(each, str) for each in named) else None


def _patched(call: Call, before: WholeGroup, operation: Json) -> WholeGroup:
    """The members that the operation does not name are one stand-in, so that it need not go through thousands."""
    others = before.member_ids - set(re.findall("scu_[0-9a-z]{16}", str(operation)))
    stand_in = {min(others)} if others else set()
    resource = Group.model_validate(_shown(call, before.group, (before.member_ids - others) | stand_in))
    after = _with(before, patched(resource, operation))
    return replace(after, member_ids=after.member_ids | others) if stand_in <= after.member_ids else after


def _answer(call: Call, whole: WholeGroup, status: int = 200) -> HttpResponse:
    return call.answer(Group, _shown(call, whole.group, whole.member_ids if _wants_members(call) else ()), status)


def _wants_members(call: Call) -> bool:
    only, without = (str(names or "").lower() for names in (call.wanted.attributes, call.wanted.excluded_attributes))
    return "members" in only if only else "members" not in without


def _shown(call: Call, group: ScimGroup, member_ids: Iterable[str]) -> Json:
    attributes: Json = {"displayName": group.name, "members": [{"value": each} for each in sorted(member_ids)]}
    attributes |= {"externalId": group.external_id} if group.external_id else {}
    return call.shown(Group, group.id, attributes, (group.created_at, group.updated_at))


def _with(before: WholeGroup, resource: Group) -> WholeGroup:
    name, external_id = resource.display_name or "", resource.external_id
    if not name.strip() or max(len(name), len(external_id or "")) > _LONGEST_NAME:
        raise invalid(
            "displayName",
            f"must not be blank. displayName and externalId can each have up to {_LONGEST_NAME} characters.",
        )
    member_ids: Set[str] = {each.value for each in resource.members or () if each.value}
    return WholeGroup(replace(before.group, name=name, external_id=external_id), member_ids)


ENDPOINTS: list[tuple[str, str, Endpoint]] = [
    ("GET", "/Groups", list_groups),
    ("POST", "/Groups/.search", list_groups),
    ("POST", "/Groups", create),
    ("GET", "/Groups/{id}", get),
    ("PUT", "/Groups/{id}", put),
    ("PATCH", "/Groups/{id}", patch),
    ("DELETE", "/Groups/{id}", delete),
]
