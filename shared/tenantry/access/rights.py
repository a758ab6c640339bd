"""The one table of rights. A right belongs to the action, whichever URL or page asks for it."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

from tenantry.base.errors import Code
from tenantry.records.roles import Role


@dataclass(frozen=True)
class Right:
    scope: Literal["project", "org", "stage"]
    role: Role
    doing: str  # completes an error message: "Only project admins can ..."
    reads_only: bool = False  # open to a restricted key, a previous secret and a read-only root key
    while_suspended: bool = False  # a change that a suspended org's people may still make
    open_to: Literal["anyone", "people and live keys", "people", "the operator"] = "anyone"
    in_person: bool = False  # not for an app that acts for the person
    not_for_root_keys: bool = False  # it would let a leaked one become a person
    code: Code = Code.FORBIDDEN

    @property
    def holders(self) -> str:
        """Who has this right, as an error message names them."""
        place = "organization" if self.scope == "org" else self.scope
        return f"the {place} owner" if self.role == "owner" else f"{place} {self.role}s"


_ORG_WIDE: Literal["people and live keys"] = "people and live keys"


class Action(Enum):
    READ_PROJECT = Right("project", "viewer", "see this project", reads_only=True)
    LIST_PROJECT_KEYS = Right("project", "admin", "see API keys", reads_only=True)
    LIST_PROJECT_INVITES = Right("project", "admin", "see this project's invites", reads_only=True)
    READ_PROJECT_AUDIT = Right("project", "admin", "see this project's audit log", reads_only=True)
    MANAGE_PROJECT_KEYS = Right("project", "admin", "manage API keys")
    REVOKE_PROJECT_KEYS = Right("project", "admin", "revoke API keys", while_suspended=True)
    INVITE_TO_PROJECT = Right("project", "admin", "manage this project's invites")
    MANAGE_PROJECT_MEMBERS = Right("project", "admin", "manage this project's members")
    CONNECT_AGENT = Right("project", "viewer", "connect an agent", open_to="people")
    UPDATE_PROJECT = Right("project", "owner", "change this project's settings")
    DELETE_PROJECT = Right("project", "owner", "delete this project")
    TRANSFER_PROJECT = Right("project", "owner", "transfer this project", open_to="people")

    READ_ORG_PLAN = Right("org", "member", "see the plan and usage", reads_only=True)
    LIST_ORG_MEMBERS = Right("org", "member", "see the member list", reads_only=True)
    SEE_SIGN_IN_WAYS = Right("org", "admin", "see how members sign in", reads_only=True)
    LIST_ORG_KEYS = Right("org", "admin", "see organization keys", reads_only=True)
    LIST_ORG_INVITES = Right("org", "admin", "see the organization's invites", reads_only=True)
    READ_ORG_AUDIT = Right("org", "admin", "see the organization's audit log", reads_only=True, open_to=_ORG_WIDE)
    LIST_AGENTS = Right("org", "admin", "see connected agents", reads_only=True, open_to=_ORG_WIDE)
    REVOKE_AGENTS = Right("org", "admin", "disconnect agents", while_suspended=True, open_to=_ORG_WIDE)
    CREATE_PROJECT = Right("org", "admin", "create projects")
    PROMOTE_PROJECT = Right("org", "admin", "change the default project")
    MANAGE_OVERRIDES = Right("org", "admin", "change a member's role in a project", code=Code.REQUIRES_ORG_ADMIN)
    MANAGE_ORG_KEYS = Right("org", "admin", "manage organization keys")
    REVOKE_ORG_KEYS = Right("org", "admin", "revoke organization keys", while_suspended=True)
    INVITE_TO_ORG = Right("org", "admin", "manage the organization's invites", open_to=_ORG_WIDE)
    MANAGE_ORG_MEMBERS = Right("org", "admin", "manage the organization's members", open_to=_ORG_WIDE)
    ADD_ORG_MEMBER = Right("org", "guest", "add a member without an invite", open_to="the operator")
    ADD_CREDITS = Right("org", "guest", "add credits", open_to="the operator")
    UPDATE_ORG = Right("org", "admin", "change the organization's settings", open_to=_ORG_WIDE)
    READ_SSO = Right("org", "owner", "see SSO settings", reads_only=True, open_to="people")
    SET_UP_SSO = Right(
        "org", "owner", "change how members sign in", open_to="people", in_person=True, not_for_root_keys=True
    )
    TURN_OFF_SSO = Right(
        "org", "owner", "turn off a sign-in setting", while_suspended=True, open_to="people", in_person=True
    )
    TRANSFER_ORG = Right("org", "owner", "transfer the organization", open_to="people", in_person=True)
    DELETE_ORG = Right("org", "owner", "delete the organization", open_to="people", in_person=True)

    READ_STAGE = Right("stage", "owner", "see all organizations and users", reads_only=True)
    RECORD_CHARGE = Right("stage", "owner", "record a charge")
    OPERATE_STAGE = Right("stage", "owner", "make changes")
