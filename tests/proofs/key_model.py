"""What keys may do to keys, as the manual describes it. It shares no code with the product."""

from dataclasses import dataclass, field, replace

RANK = {"viewer": 1, "member": 2, "admin": 3, "owner": 4}
PERMISSIONS = {"jobs:read": "viewer", "jobs:write": "member", "billing:read": "admin"}
ENVIRONMENT_OF = {"first": "test", "second": "test", "live": "live"}
ANYWHERE, ELSEWHERE = ["0.0.0.0/0"], ["198.51.100.0/24"]


@dataclass
class Key:
    role: str
    project: str | None
    environment: str
    name: str = "Key"
    enabled: bool = True
    expires_at: str | None = None
    permissions: list | None = None
    allowed_ips: list | None = None
    rate_limit_per_minute: int | None = None
    revoked: bool = False
    in_grace: bool = False
    secrets: list = field(default_factory=list)
    id: str = ""

    def accepts(self, secret):
        working = self.secrets[-2:] if self.in_grace else self.secrets[-1:]
        return self.enabled and not self.revoked and secret in working

    def holds(self):
        of_role = [name for name, role in PERMISSIONS.items() if RANK[role] <= RANK[self.role]]
        return sorted(name for name in of_role if self.permissions is None or self._lists(name))

    def is_sound(self):
        """Each name that it lists gives it something."""
        return all(replace(self, permissions=[name]).holds() for name in self.permissions or [])

    def _lists(self, name):
        return name in self.permissions or f"{name.partition(':')[0]}:*" in self.permissions


@dataclass
class Person:
    role: str

    def may_end(self, _key, _suspended):
        return RANK[self.role] >= RANK["admin"]

    def may_issue(self, key, suspended):
        return not suspended and self.may_end(key, suspended) and RANK[key.role] <= RANK[self.role]


@dataclass
class Holder:
    """Someone with one of a key's secrets, old or new."""

    key: Key
    secret: str

    def may_end(self, key, suspended):
        own = self.key
        unrestricted = (own.permissions, own.allowed_ips, own.rate_limit_per_minute) == (None, None, None)
        writes = not suspended and unrestricted and own.accepts(self.secret) and self.secret == own.secrets[-1]
        reaches = own.project in (None, key.project) and own.environment == key.environment
        return writes and reaches and RANK[own.role] >= max(RANK["admin"], RANK[key.role])

    def may_issue(self, key, suspended):
        outlives = self.key.expires_at and (key.expires_at or "never") > self.key.expires_at
        return self.may_end(key, suspended) and not outlives


def may_change(actor, before, after, suspended):
    if before.revoked or not after.is_sound():
        return False
    if after in (before, replace(before, enabled=False)):
        return actor.may_end(before, suspended)
    return actor.may_issue(before, suspended) and actor.may_issue(after, suspended)
