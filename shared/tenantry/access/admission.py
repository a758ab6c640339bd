"""A caller who has been let into an org or a project. Only the gate makes one; use cases take nothing less."""

from dataclasses import dataclass, field

from tenantry.access.callers import Caller, KeyHolder, Operator
from tenantry.access.rights import Action, Right
from tenantry.base.errors import Code, Refusal, forbidden
from tenantry.records.credentials.keys import Key
from tenantry.records.enterprise.sign_in_rules import policy_of
from tenantry.records.roles import ProjectRole, Role, rank
from tenantry.records.tenancy.members import Membership
from tenantry.records.tenancy.orgs import Org, OrgView, org_is_suspended
from tenantry.records.tenancy.plans import Plan, plan_of
from tenantry.records.tenancy.projects import Project
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class Access:
    caller: Caller
    org: Org
    org_role: Role | None  # None for a project key
    membership: Membership | None  # None for any key, and for the operator
    bar: Refusal | None = field(default=None, kw_only=True)  # set if they may only see its name, and leave

    @property
    def tx(self) -> Transaction:
        return self.caller.tx

    @property
    def plan(self) -> Plan:
        return plan_of(self.tx, self.org)

    @property
    def calling_key(self) -> Key | None:
        return self.caller.key if isinstance(self.caller, KeyHolder) else None

    @property
    def project_id(self) -> str | None:
        return None

    @property
    def scope_id(self) -> str:
        return self.project_id or self.org.id

    @property
    def role(self) -> Role | None:
        """The caller's role in the scope."""
        return self.org_role

    @property
    def view(self) -> OrgView:
        return OrgView(self.org, self.org_role, policy_of(self.tx, self.org.id))

    def on(self, project: Project, role: ProjectRole | None) -> "ProjectAccess":
        return ProjectAccess(self.caller, self.org, self.org_role, self.membership, project, role, bar=self.bar)

    def can(self, action: Action) -> bool:
        return self._denial(action) is None

    def require(self, action: Action) -> None:
        if denial := self._denial(action):
            raise denial

    def outranks(self, role: Role) -> bool:
        return rank(self.role) > rank(role)

    def require_above(self, role: Role) -> None:
        """People hand out only roles below their own."""
        if not self.outranks(role):
            message = f"You cannot assign the {role} role. You can only assign roles below your own ({self.role})."
            raise Refusal(Code.ROLE_EXCEEDS_CALLER, message, field="role")

    def _role_in(self, scope: str) -> Role | None:
        return self.org_role if scope == "org" else None

    def _denial(self, action: Action) -> Refusal | None:
        right = action.value
        if self.bar:
            return self.bar
        if self.org.suspended and not (right.reads_only or right.while_suspended or isinstance(self.caller, Operator)):
            return org_is_suspended()
        if right.open_to == "the operator" and not isinstance(self.caller, Operator):
            return forbidden(f"Only our support team can {right.doing}. Contact support.")
        held = self._role_in(right.scope)
        if rank(held) < rank(right.role):
            return Refusal(right.code, self._explain_missing_role(right, held))
        return self.caller.restriction_on(right)

    def _explain_missing_role(self, right: Right, held: Role | None) -> str:
        if self.calling_key is None or right.open_to == "people":  # another key would not help
            advice = "Ask the owner for help." if right.role == "owner" else "Ask an admin for access."
            if right.scope == "org" and right.role == "member":
                return f"Guests cannot {right.doing}. {advice}"
            return f"Only {right.holders} can {right.doing}. {advice}"
        if held is None:
            return f"A project key cannot {right.doing}. Use an organization key with the {right.role} role."
        return f"This API key has the {held} role, so it cannot {right.doing}. Use a key with the {right.role} role."


@dataclass(frozen=True)
class ProjectAccess(Access):
    project: Project
    project_role: ProjectRole | None

    @property
    def project_id(self) -> str:
        return self.project.id

    @property
    def role(self) -> Role | None:
        return self.project_role

    def _role_in(self, scope: str) -> Role | None:
        return self.project_role if scope == "project" else super()._role_in(scope)
