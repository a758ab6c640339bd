"""Someone whose credential has been checked."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tenantry.access.commit import commit
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.access.rights import Right
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code, Refusal, forbidden, unauthorized
from tenantry.base.settings import settings
from tenantry.base.validation import addresses
from tenantry.records.audit import OPERATOR, Change
from tenantry.records.credentials.keys import Key
from tenantry.records.people.steps import Steps
from tenantry.records.tenancy.orgs import Org
from tenantry.records.tenancy.plans import Plan
from tenantry.records.tenancy.projects import Environment, Project

if TYPE_CHECKING:  # verify meets none of these, and starts sooner without them
    from tenantry.records.credentials.root_keys import RootKey
    from tenantry.records.oauth.grants import Grant
    from tenantry.records.people.users import User


@dataclass
class Caller(RequestContext, ABC):
    @property
    @abstractmethod
    def id(self) -> str: ...

    @property
    @abstractmethod
    def scope_id(self) -> str:
        """The partition that holds the caller's own rows."""

    @abstractmethod
    def admit(self, project: Project | None = None) -> None:
        """Lets the request act on `project`, or on none: checks pin, environment and rate, in that order."""

    @abstractmethod
    def restriction_on(self, right: Right) -> Refusal | None:
        """Why this kind of credential cannot use the right, whatever its role."""

    def require_proven_email(self) -> None:
        """Before inviting, accepting an invite, or creating anything. Only a person has an email."""

    def commit(self, change: Change, *more: Change) -> None:
        commit(self.tx, self.id, self.request.id, change, *more)


@dataclass
class Person(Caller):
    user: "User"
    email: str | None  # the address that counts for invites
    steps: Steps = field(default_factory=Steps)
    email_marks: Collection[str] = ()  # of the other addresses that their provider has verified
    grant: "Grant | None" = None  # set when an app or an agent acts for them

    def __post_init__(self) -> None:
        self.request.own_rates = [limits.person_rate(self.id)]
        self.user.require_unsuspended()

    @property
    def id(self) -> str:
        return self.user.id

    @property
    def scope_id(self) -> str:
        return self.user.id

    def admit(self, project: Project | None = None) -> None:
        self.request.count(*self.request.own_rates)

    def restriction_on(self, right: Right) -> Refusal | None:
        return not_for_apps(right.doing) if self.grant and right.in_person else None

    def require_proven_email(self) -> None:
        self.user.require_proven()

    def require_own_login(self, doing: str) -> None:
        """One customer's identity provider must be no way to the account, nor to another customer's data."""
        from tenantry.access import sign_in_policy  # verify meets no person

        if not sign_in_policy.has_own_login(self.steps):
            raise sign_in_policy.needs_own_login(doing)

    def came_through(self, org_id: str) -> bool:
        """Whether they signed in with that org's SSO."""
        login = self.user.sso_login_at(org_id)
        return login is not None and login["id"] in self.steps.times

    def email_for(self, invited: str) -> str | None:
        """The address to hold against an invite: the invited one, if that is among their others."""
        return invited if self.user.mark_of(invited) in self.email_marks else self.email


@dataclass
class KeyHolder(Caller):
    key: Key
    org: Org
    plan: Plan
    pinned_project: Project | None
    grace_expires_at: Timestamp | None  # set when the previous secret was used

    def __post_init__(self) -> None:
        stage_rate = settings().rate_limit_per_minute
        per_minute = min(self.key.rate_limit_per_minute or stage_rate, stage_rate)
        self.request.own_rates = [limits.tenant_rate(self.scope_id, self.id, per_minute)]

    @property
    def id(self) -> str:
        return self.key.id

    @property
    def scope_id(self) -> str:
        return self.key.scope_id

    def admit(self, project: Project | None = None) -> None:
        if project is None:
            self.request.count(*self.request.own_rates)
            return
        if self.key.project_id not in (None, project.id):
            raise forbidden(
                "This API key belongs to another project. Use one of this project's keys, or an organization key."
            )
        self.check_environment(project.environment)
        besides = self.request.own_rates if self.key.rate_limit_per_minute else []
        self.request.count(*besides, *limits.project_rates(project, self.plan))

    def check_address(self, address: str | None) -> None:
        if self.key.allowed_ips and not addresses.is_within(address, self.key.allowed_ips):
            # Counted apart, or a leaked key could use up the rate that its rightful holder needs.
            self.request.own_rates = [
                limits.tenant_rate(self.scope_id, f"{self.id}#elsewhere", settings().rate_limit_per_minute)
            ]
            self.request.used_key = None
            why = (
                f"is not allowed from the IP address {address}. Add the address to the key's allowed IP addresses"
                if address
                else "works only from certain IP addresses, and the request did not include `ip`"
            )
            raise Refusal(Code.IP_NOT_ALLOWED, f"This API key {why}.", final=True)

    def check_environment(self, environment: Environment) -> None:
        if environment != self.key.environment:
            raise unauthorized(
                f"A {self.key.environment} key cannot access a {environment} project. Use a {environment} key."
            )

    def restriction_on(self, right: Right) -> Refusal | None:
        if right.open_to == "people":
            return forbidden(f"An API key cannot {right.doing}. Sign in as a user instead.")
        if right.open_to == "people and live keys" and self.key.environment != "live":
            return forbidden(f"A test key cannot {right.doing}. Use a live organization key, or sign in as a user.")
        if not right.reads_only and self.grace_expires_at:
            return forbidden(
                f"This API key was rotated, and its previous secret cannot {right.doing}. Use the new secret."
            )
        if not right.reads_only and self.key.is_restricted:
            limited = "A key with a scope, permissions, allowed IP addresses or its own rate limit is read-only here"
            return forbidden(f"This API key cannot {right.doing}. {limited}. Use an unrestricted key.")
        return None


@dataclass
class Operator(Caller):
    """The team itself. It acts as the owner of every org, and neither a suspension nor a rate holds it back."""

    root_key: "RootKey | None"  # None at the command line

    @property
    def id(self) -> str:
        return self.root_key.id if self.root_key else OPERATOR

    @property
    def scope_id(self) -> str:
        return OPERATOR

    def admit(self, project: Project | None = None) -> None:
        pass

    def restriction_on(self, right: Right) -> Refusal | None:
        if self.root_key and self.root_key.read_only and not right.reads_only:
            return forbidden(f"A read-only root key cannot {right.doing}. Use a root key with full access.")
        if self.root_key and right.not_for_root_keys:
            return forbidden(f"A root key cannot {right.doing}. Only the organization owner can.")
        return None


def not_for_apps(doing: str) -> Refusal:
    return Refusal(Code.FORBIDDEN, f"An app's access token cannot {doing}. Use the dashboard instead.", final=True)
