"""What a backend asks of its caller. It is read by hand, because a model would bring pydantic into every cold start."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import get_args

from tenantry.base.errors import invalid
from tenantry.base.validation import addresses
from tenantry.records.roles import ProjectRole

NAMES = ("role", "env", "cell", "feature", "permission", "ip")
_ROLES: dict[str, ProjectRole] = {role: role for role in get_args(ProjectRole)}


@dataclass(frozen=True)
class Demands:
    """One that is left out is not checked."""

    role: ProjectRole | None
    env: str | None
    cells: list[str]
    features: list[str]
    permissions: list[str]
    ip: str | None


def read_demands(pairs: Iterable[tuple[str, str]]) -> Demands:
    values: dict[str, list[str]] = {name: [] for name in NAMES}
    for name, value in pairs:
        if name in values:
            values[name].append(value)
        elif _could_be_meant_as_demand(name[:100]):
            # Ignoring it would let in a caller whom the backend meant to keep out.
            raise invalid(name[:100], f"is not a known check. The available checks are {', '.join(NAMES)}.")

    def only(name: str) -> str | None:
        if len(values[name]) > 1:
            raise invalid(name, "can be sent only once.")
        return values[name][0] if values[name] else None

    role = only("role")
    if role is not None and role not in _ROLES:
        raise invalid("role", f"must be one of {', '.join(_ROLES)}.")
    ip = only("ip")
    if ip and (ip := addresses.of_peer(ip)) is None:
        raise invalid("ip", "must be your caller's IP address, such as 192.0.2.1.")
    least = _ROLES[role] if role else None
    return Demands(least, only("env"), values["cell"], values["feature"], values["permission"], ip)


@lru_cache(maxsize=256)
def _could_be_meant_as_demand(name: str) -> bool:
    from tenantry.base.validation.parameter_names import looks_meant  # most requests have no unknown name

    return looks_meant(name, NAMES, ("environment", "perm", "scope", "project"))
