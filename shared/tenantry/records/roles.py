"""The roles, and how they rank."""

from typing import Literal

ProjectRole = Literal["owner", "admin", "member", "viewer"]
OrgRole = Literal["owner", "admin", "member", "guest"]
Role = Literal["owner", "admin", "member", "viewer", "guest"]

GrantableProjectRole = Literal["admin", "member", "viewer"]
GrantableOrgRole = Literal["admin", "member", "guest"]

_RANKS: dict[Role | None, int] = {None: 0, "guest": 1, "viewer": 2, "member": 3, "admin": 4, "owner": 5}


def rank(role: Role | None) -> int:
    return _RANKS[role]
