"""What is asked of verify. Both modes get it in this one form, so odd input cannot make them disagree."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypedDict
from urllib.parse import quote

from tenantry.base.validation import addresses
from tenantry.records.roles import ProjectRole
from tenantry.sdk.verdicts import Refused

PROJECT_HEADER, OLDER_PROJECT_HEADER, ORG_HEADER = "x-tenantry-project", "x-codespar-project", "x-tenantry-org"

_READ = ("authorization", "x-api-key", PROJECT_HEADER, OLDER_PROJECT_HEADER, ORG_HEADER)
_LONGEST_CREDENTIAL = 8192  # the gateway turns away a request whose headers pass 10 KB
_LONGEST_KEY = 4096  # it may be sent twice, or beside a bearer token
_LONGEST_ID = 200


class Headers(Protocol):
    """Any mapping, or a framework's own class for headers."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


class Demands(TypedDict, total=False):
    """The checks that `verify` can make. All must pass, including each item of a list. A None value is skipped."""

    permission: str | Iterable[str] | None
    feature: str | Iterable[str] | None
    cell: str | Iterable[str] | None
    role: ProjectRole | None
    env: str | None
    ip: str | None
    resource: str | None  # your MCP server's URL; without it, agents' tokens are rejected


FixedDemands = dict[str, list[str]]


@dataclass(frozen=True)
class Question:
    credential: str = field(repr=False)  # the bearer token, or else the key
    api_key: str | None = field(repr=False)
    project: str | None
    project_by_older_header: str | None
    org: str | None
    demands: list[tuple[str, str]]


def read_question(headers: Headers, demands: Mapping[str, object]) -> Question:
    pairs = list(demand_pairs(demands))
    sent = _joined(headers)
    project, older, org = (_id(sent[name]) for name in (PROJECT_HEADER, OLDER_PROJECT_HEADER, ORG_HEADER))
    return Question(*_credentials(sent), project, older, org, pairs)


def demand_pairs(demands: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for name, given in demands.items():
        if name not in Demands.__annotations__:
            raise TypeError(
                f"'{name}' is not a known check. The available checks are {', '.join(Demands.__annotations__)}."
            )
        if given is None:
            continue
        for value in given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]:
            if not isinstance(value, str):
                raise TypeError(f"The check '{name}' must be a string, not {type(value).__name__}.")
            yield name, value.encode(errors="replace").decode()


def fixed_demands(demands: Mapping[str, object]) -> FixedDemands:
    """For a guard to read once. A typo then stops the start, and a generator still holds for the second caller."""
    fixed: FixedDemands = {}
    for name, value in demand_pairs(demands):
        fixed.setdefault(name, []).append(value)
    return fixed


def ip_or_none(address: str | None) -> str | None:
    """For the `ip` check. A Unix socket or test client has no IP address, so keys with an IP allowlist are rejected."""
    return addresses.of_peer(address) if address else None


def _joined(headers: Headers) -> dict[str, str]:
    """Repeats are joined as the gateway joins them, so that two keys are no key rather than either one."""
    found: dict[str, list[str]] = {name: [] for name in _READ}
    for name, value in headers.items():
        if value is not None and (values := found.get(_text(name).lower())) is not None:
            values += map(_text, value if isinstance(value, list | tuple) else [value])
    return {name: ",".join(values).strip(" \t") for name, values in found.items()}


def _text(value: object) -> str:
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)


def _credentials(sent: Mapping[str, str]) -> tuple[str, str | None]:
    scheme, _, token = sent["authorization"].partition(" ")
    scheme, token = scheme.lower(), token.lstrip(" ")
    bearer = token if scheme == "bearer" else ""
    key = token if scheme == "api-key" and token else sent["x-api-key"]
    if _fits_a_header(key, _LONGEST_KEY):
        # A bearer token that cannot be sent on keeps its start, which tells whether it was meant as one of ours.
        fits = _fits_a_header(bearer, _LONGEST_CREDENTIAL - len(key))
        return (bearer if fits else _id(bearer) or key), key
    if not _fits_a_header(bearer, _LONGEST_CREDENTIAL):
        raise Refused(
            401,
            "unauthorized",
            "Missing or invalid API key. Send a complete, active key in the header 'Authorization: Bearer <key>'.",
        )
    return bearer, None


def _fits_a_header(text: str, longest: int) -> bool:
    return 0 < len(text) <= longest and text.isascii() and text.isprintable()


def _id(value: str) -> str | None:
    """An id or a slug stays as it is. Anything else becomes fit for a header, and still names nothing."""
    return quote(value[:_LONGEST_ID], errors="replace") or None
