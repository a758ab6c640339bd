"""Refuses the names in a query that a route would otherwise ignore."""

from collections.abc import Collection, Iterable, Mapping

from tenantry.base.errors import invalid
from tenantry.base.validation.parameter_names import LONGEST, is_cache_buster, looks_meant, respelt

# What lists are commonly filtered, ordered and paged by, here or in other APIs.
_USUAL = (
    *("from", "to", "since", "until", "before", "after", "start", "starting", "end", "ending"),
    *("date", "day", "month", "year", "period", "window", "last", "range", "interval", "granularity", "group"),
    *("limit", "cursor", "offset", "skip", "page", "size", "count", "max", "sort", "order", "direction"),
    *("q", "query", "search", "filter", "include", "expand", "field"),
    *("org", "organization", "account", "project", "user", "member", "owner", "key", "actor", "target", "external"),
    "request",
    *("name", "slug", "email", "role", "status", "state", "type", "action", "event", "prefix", "tier", "plan"),
    *("env", "environment", "permission", "metadata", "default", "primary"),
    *("active", "enabled", "disabled", "suspended", "pending", "revoked", "expired", "expires", "created", "updated"),
)


def check_filters(query: Mapping[str, str], known: tuple[str, ...], *, strictly: bool) -> None:
    """`strictly` lets only a cache-buster pass. It is for lists that span customers, where a wrong row costs most."""
    for name in (each[:LONGEST] for each in query if each not in known and not _is_met(each, query[each])):
        if not is_cache_buster(name) and (strictly or respelt(name, ("id", "ids")) or looks_meant(name, known, _USUAL)):
            takes = f"Its parameters are {', '.join(known)}." if known else "It has no parameters."
            raise invalid(name, f"is not a parameter of this endpoint. {takes}")


def _is_met(name: str, value: str) -> bool:
    """A list starts at its start anyway, and one that takes no `limit` comes whole."""
    return name == "limit" or (name, value) in (("page", "1"), ("offset", "0"))


def check_none_belongs_in_body(names: Iterable[str], fields: Collection[str]) -> None:
    for name in (each[:LONGEST] for each in names):
        if field := respelt(name, fields):
            raise invalid("query", f"{name} is not accepted in the URL. Send {field} in the JSON body.")
