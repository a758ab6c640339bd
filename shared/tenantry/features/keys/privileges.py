"""Who may handle which key. No caller comes by a secret that reaches further than they do themselves."""

from tenantry.access.admission import Access
from tenantry.access.rights import Action
from tenantry.base.errors import Code, Refusal, forbidden
from tenantry.records.credentials.keys import Key
from tenantry.records.roles import ProjectRole, rank


def listing(access: Access) -> Action:
    return Action.LIST_PROJECT_KEYS if access.project_id else Action.LIST_ORG_KEYS


def managing(access: Access) -> Action:
    return Action.MANAGE_PROJECT_KEYS if access.project_id else Action.MANAGE_ORG_KEYS


def revoking(access: Access) -> Action:
    return Action.REVOKE_PROJECT_KEYS if access.project_id else Action.REVOKE_ORG_KEYS


def may_grant(access: Access, role: ProjectRole) -> bool:
    return rank(role) <= rank(access.role)


def denial_to_issue(access: Access, key: Key) -> Refusal | None:
    """Creating and rotating both hand over a secret. A restricted key does neither, so it cannot widen itself."""
    if denial := _beyond(access, key):
        return denial
    calling = access.calling_key
    if calling and calling.expires_at and (key.expires_at is None or key.expires_at > calling.expires_at):
        return forbidden(
            f"Your API key expires at {calling.expires_at}, so it cannot create or rotate a key that expires later."
        )
    return None


def denial_to_touch(access: Access, key: Key) -> Refusal | None:
    """Listing and revoking. A person who is an admin may revoke any key, even one that they could not create."""
    return _beyond(access, key) if access.calling_key else None


def _beyond(access: Access, key: Key) -> Refusal | None:
    if not may_grant(access, key.role):
        message = f"You cannot manage a key with the {key.role} role, which is above your own ({access.role})."
        return Refusal(Code.ROLE_EXCEEDS_CALLER, message, field="role")
    calling = access.calling_key
    if calling and calling.environment != key.environment:
        return forbidden(
            f"A {calling.environment} key cannot manage a {key.environment} key. Use a {key.environment} key."
        )
    return None
