"""Someone whose credential has been checked."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from tenantry.access import limits
from tenantry.access.commit import commit
from tenantry.access.limits import Limit
from tenantry.access.requests import RequestContext
from tenantry.access.rights import Right
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Refusal, forbidden, unauthorized
from tenantry.base.settings import settings
from tenantry.records.audit import Change
from tenantry.records.keys import Key
from tenantry.records.projects import Environment, Project
from tenantry.records.users import User


@dataclass
class Caller(RequestContext, ABC):
    def __post_init__(self) -> None:
        self.request.callers_rate = self.own_rate

    @property
    @abstractmethod
    def id(self) -> str: ...

    @property
    @abstractmethod
    def scope_id(self) -> str:
        """The partition that holds the caller's own rows."""

    @property
    @abstractmethod
    def own_rate(self) -> Limit:
        """For the requests that count against no project."""

    @abstractmethod
    def admit(self, project: Project | None = None) -> None:
        """Lets the request act on `project`, or on none: checks pin, environment and rate, in that order."""

    @abstractmethod
    def restriction_on(self, right: Right) -> Refusal | None:
        """Why this kind of credential cannot use the right, whatever its role."""

    def commit(self, change: Change, *more: Change) -> None:
        commit(self.tx, self.id, self.request.id, change, *more)


@dataclass
class Person(Caller):
    user: User
    email: str | None  # the address that counts for invites

    @property
    def id(self) -> str:
        return self.user.id

    @property
    def scope_id(self) -> str:
        return self.user.id

    @property
    def own_rate(self) -> Limit:
        return limits.person_rate(self.id)

    def admit(self, project: Project | None = None) -> None:
        self.request.count(self.own_rate)

    def restriction_on(self, right: Right) -> Refusal | None:
        return None


@dataclass
class KeyHolder(Caller):
    key: Key
    pinned_project: Project | None
    grace_expires_at: Timestamp | None  # set when the previous secret was used

    @property
    def id(self) -> str:
        return self.key.id

    @property
    def scope_id(self) -> str:
        return self.key.scope_id

    @property
    def own_rate(self) -> Limit:
        return limits.tenant_rate(self.scope_id, self.id, settings().rate_limit_per_minute)

    def admit(self, project: Project | None = None) -> None:
        stage_rate = settings().rate_limit_per_minute
        if project is None:
            self.request.count(self.own_rate)
            return
        if self.key.project_id not in (None, project.id):
            raise forbidden("This key is pinned to another project. Use a key of this project, or an org key.")
        self.check_environment(project.environment)
        rate = min(project.rate_limit_per_minute or stage_rate, stage_rate)
        self.request.count(limits.tenant_rate(project.id, project.id, rate))

    def check_environment(self, environment: Environment) -> None:
        if environment != self.key.environment:
            raise unauthorized(
                f"A {self.key.environment} key cannot act on a {environment} project. Use a {environment} key."
            )

    def restriction_on(self, right: Right) -> Refusal | None:
        if right.open_to == "people":
            return forbidden(f"A key cannot {right.doing}. Sign in as a person.")
        if right.open_to == "people and live keys" and self.key.environment != "live":
            return forbidden(f"A test key cannot {right.doing}. Use a live org key, or sign in as a person.")
        if not right.reads_only and self.grace_expires_at:
            return forbidden(f"A key's previous secret is read-only and cannot {right.doing}. Use the current one.")
        if not right.reads_only and self.key.is_scoped:
            return forbidden(f"A key with an env or cell scope is read-only and cannot {right.doing}.")
        return None
