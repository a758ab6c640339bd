"""An audit entry as a sentence, with the details that a customer would look for."""

from collections.abc import Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, NamedTuple

from tenantry.base import ids
from tenantry.records.audit import AuditEntry
from tenantry.records.stage.product import Product
from tenantry.records.tenancy.members import NO_ACCESS

from . import wording


class Event(NamedTuple):
    title: str  # in the filter
    deed: str
    details: tuple[str, ...] = ()


# Only the fields named here ever show, so that nothing which the team keeps private can.
_LABELS = {
    "name": "Name",
    "slug": "Slug",
    "role": "Role",
    "tier": "Plan",
    "environment": "Mode",
    "envs": "Environments",
    "env_name": "Environment",
    "cell_scopes": "Cells",
    "permissions": "Permissions",
    "allowed_ips": "Allowed IP addresses",
    "prefix": "Key",
    "expires_at": "Expires",
    "rate_limit_per_minute": "Requests per minute",
    "monthly_quota": "Requests per month",
    "sign_in_policy": "Sign-in policy",
    "sso_exempt": "Exempt from SSO",
    "issuer": "Identity provider",
    "untested_issuer": "Identity provider to test",
    "certificates": "Certificates",
    "default_role": "Default role",
    "auto_join": "Everyone can join",
    "revoke_keys_on_deprovision": "Revoke keys of people who leave",
    "active": "Active",
    "members": "Members",
    "default_max_attempts": "Maximum attempts",
    "retry_backoff_seconds": "Initial delay",
    "retry_backoff_policy": "Backoff",
    "amount": "Credits",
    "balance": "Balance",
    "reason": "Note",
}
_ALL = tuple(_LABELS)
_BUT_THE_NAME = _ALL[1:]

_EVERYWHERE = {
    "key.created": Event("Key created", "created the key {target}", _BUT_THE_NAME),
    "key.updated": Event("Key changed", "changed the key {target}", _ALL),
    "key.rotated": Event("Key rotated", "rotated the key {target}", ("prefix",)),
    "key.revoked": Event("Key revoked", "revoked the key {target}"),
    "invite.created": Event("Invite sent", "invited {email} as {role}"),
    "invite.accepted": Event("Invite accepted", "accepted the invite for {email}, and joined as {role}"),
    "invite.revoked": Event("Invite revoked", "revoked the invite for {email}"),
}
IN_PROJECT = _EVERYWHERE | {
    "override.set": Event("Role changed", "made {target} {role} of this project"),
    "override.removed": Event("Role reset", "reset the project role of {target}"),
    "project.updated": Event("Settings changed", "changed the project's settings", _ALL),
    "project.transferred": Event("Project transferred", "transferred the project to {owner_id}"),
}
IN_ORG = _EVERYWHERE | {
    "member.added": Event("Member joined", "joined as {role}"),
    "member.updated": Event("Role changed", "made {target} {role}", ("role",)),
    "member.removed": Event("Member removed", "removed {target} from the organization"),
    "project.created": Event("Project created", "created the project {target}", _BUT_THE_NAME),
    "project.promoted": Event("Default project changed", "made {target} the default project"),
    "project.deleted": Event("Project deleted", "deleted the project {target}", _BUT_THE_NAME),
    "grant.created": Event("AI agent connected", "connected the AI agent {app}", ("permissions",)),
    "grant.revoked": Event("AI agent disconnected", "disconnected the AI agent {app}"),
    "credits.added": Event("Credits added", "changed the credit balance", ("amount", "balance", "reason")),
    "credits.low": Event("Credits low", "warned that credits are running low", ("balance",)),
    "credits.exhausted": Event("Credits used up", "warned that credits have run out", ("balance",)),
    "quota.warning": Event("Quota almost reached", "warned that {target} has used 80% of this month's requests"),
    "quota.exceeded": Event("Quota reached", "warned that {target} has used all of this month's requests"),
    "domain.added": Event("Domain added", "added the domain {domain}"),
    "domain.verified": Event("Domain verified", "verified the domain {domain}"),
    "domain.removed": Event("Domain removed", "removed the domain {domain}"),
    "sso.updated": Event("SSO changed", "changed the SSO connection", _ALL),
    "sso.activated": Event("SSO tested", "tested the SSO connection, which is now in use", ("issuer",)),
    "sso.deleted": Event("SSO turned off", "turned off SSO"),
    "sso.unlocked": Event("SSO unlocked", "unlocked the SSO settings"),
    "scim.token_created": Event("SCIM token created", "created a SCIM token"),
    "scim.turned_off": Event("SCIM turned off", "turned off SCIM"),
    "scim.roles_updated": Event("Group roles changed", "changed the roles that directory groups give"),
    "directory_user.created": Event("Directory user added", "added a user to the directory"),
    "directory_user.updated": Event("Directory user changed", "changed a user in the directory", ("active",)),
    "directory_user.deleted": Event("Directory user deleted", "deleted a user from the directory"),
    "directory_group.created": Event("Directory group added", "added the group {target}"),
    "directory_group.updated": Event("Directory group changed", "changed a group", ("name", "members")),
    "directory_group.deleted": Event("Directory group deleted", "deleted the group {target}"),
    "org.created": Event("Organization created", "created the organization", _ALL),
    "org.updated": Event("Settings changed", "changed the organization's settings", _ALL),
    "org.transferred": Event("Organization transferred", "transferred the organization to {owner_id}"),
}
_LONGEST_CELLS = 1000  # they are free-form JSON, and a page of them in full could pass what Lambda returns
_UNNAMED = {
    "org": "the organization",
    "usr": "a deleted user",
    "key": "a key for all projects",
    "prj": "a deleted project",
    "dir": "your directory",
    "idp": "your identity provider",
}


class Detail(NamedTuple):
    label: str
    before: str | None
    after: str | None
    is_time: bool

    def __str__(self) -> str:
        return f"{self.label}: {' → '.join(each for each in (self.before, self.after) if each is not None)}"


@dataclass(frozen=True)
class Sentence:
    entry: AuditEntry
    actor: str
    parts: list[tuple[str, str]]  # some words, and the name that follows them
    details: list[Detail]

    @property
    def deed(self) -> str:
        return "".join(words + name for words, name in self.parts)


def sentence_for(entry: AuditEntry, names: Mapping[str, str], product: Product) -> Sentence:
    event = (IN_PROJECT | IN_ORG).get(entry.action) or Event("", "made a change")
    changes = _flattened(entry.changes)
    if "tier" in changes:
        changes["tier"] = {side: tier and product.name_of_plan(tier) for side, tier in changes["tier"].items()}
    latest = {name: change["from"] if change["to"] is None else change["to"] for name, change in changes.items()}
    blanks = {
        "target": latest.get("name") or name_of(entry.target_id, names),
        "email": latest.get("email", "someone"),
        "domain": latest.get("domain", ""),
        "app": latest.get("client_name", ""),
        "role": wording.a(latest.get("role", "member")),
        "owner_id": name_of(latest.get("owner_id", "usr"), names),
    }
    deed = _deed_of(entry, latest) or event.deed
    parts = [(words, blanks.get(blank or "", "")) for words, blank, _, _ in Formatter().parse(deed)]
    is_edit = entry.action.endswith(".updated")
    details = [_detail(name, changes[name], is_edit) for name in event.details if name in changes]
    return Sentence(entry, actor_name(entry.actor_id, names), parts, details)


def name_of(party_id: str, names: Mapping[str, str]) -> str:
    return names.get(party_id) or _UNNAMED.get(party_id.partition("_")[0], "Support")


def actor_name(actor_id: str, names: Mapping[str, str]) -> str:
    if actor_id not in names:
        return name_of(actor_id, names).capitalize()
    return f"The key {names[actor_id]}" if ids.is_scoped_id("key", actor_id) else names[actor_id]


def _deed_of(entry: AuditEntry, latest: Mapping[str, Any]) -> str | None:
    """Where one action covers what a person would call two things."""
    if entry.action == "member.removed" and entry.actor_id == entry.target_id:
        return "left the organization"
    if entry.action == "grant.revoked" and entry.actor_id != entry.target_id:
        return "disconnected the AI agent {app} of {target}"
    if entry.action == "member.updated" and "role" not in latest:
        return "exempted {target} from SSO" if latest["sso_exempt"] else "ended the SSO exemption of {target}"
    if "enabled" in latest:
        return "enabled the key {target}" if latest["enabled"] else "disabled the key {target}"
    if "suspended" in latest:
        return "suspended the organization" if latest["suspended"] else "lifted the organization's suspension"
    if entry.action == "org.updated" and not latest.keys() & _LABELS.keys():
        return (
            "changed the organization's limits" if "limits" in latest else "updated the organization's account details"
        )
    if latest.get("role") == NO_ACCESS:
        return (
            "removed {target} from this project"
            if entry.action == "override.set"
            else "gave {target} access to this project again"
        )
    if entry.actor_id == entry.target_id and entry.action in ("override.set", "member.updated"):
        return "became {role} of this project" if entry.project_id else "became {role}"
    return None


def _flattened(changes: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    before, after = (changes.get("retry_policy", {}).get(side) or {} for side in ("from", "to"))
    differing = (name for name in after if before.get(name) != after[name])
    return changes | {name: {"from": before.get(name), "to": after[name]} for name in differing}


def _detail(name: str, change: Mapping[str, Any], is_edit: bool) -> Detail:
    if isinstance(change["from"], list) and isinstance(change["to"], list):
        return Detail(_LABELS[name], None, _difference(change["from"], change["to"]), is_time=False)
    before, after = (None if change[side] is None and not is_edit else _spell(change[side]) for side in ("from", "to"))
    if name == "cell_scopes" and after and len(after) > _LONGEST_CELLS:
        after = f"{after[:_LONGEST_CELLS]}… ({len(after) - _LONGEST_CELLS:,} more characters)"
    return Detail(_LABELS[name], before, after, is_time=name.endswith("_at"))


def _difference(before: list[object], after: list[object]) -> str:
    added, removed = [each for each in after if each not in before], [each for each in before if each not in after]
    parts = [f"{verb} {_spell(items)}" for verb, items in (("added", added), ("removed", removed)) if items]
    return "; ".join(parts) or f"reordered to {_spell(after)}"


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return "not set" if value in (None, "") else f"{value:,}" if isinstance(value, int) else str(value)
