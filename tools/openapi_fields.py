"""What each field of the API means, where its model does not say. A name means the same thing wherever it stands."""

import json
import re
from typing import Any

Json = dict[str, Any]

# By `Schema.field`, or else by the field's name in snake case.
_MEANINGS = {
    "accept_url": "Where the invitee accepts. Shown only this once.",
    "accepted_at": "When the person accepted the invite.",
    "account_id": "The org's id, as a UUID.",
    "action": "What happened, such as `project.created`.",
    "actor": "Who made the change.",
    "added_at": "When the person got this access.",
    "algorithm": "What made the hash.",
    "allowed_ips": "The addresses and ranges that the key works from. Null means any.",
    "api_key": "The key's secret. Shown only this once.",
    "avatar_url": "A picture from the person's sign-in provider.",
    "cell": "Must be in the key's `cell_scopes`, if it has any. May be repeated.",
    "cell_scopes": "The cells that the key reaches. Null means every cell, and `[]` none.",
    "changes": "Each field that changed, with its old and new value.",
    "checkout_url": "Where to upgrade.",
    "color": "Your brand's colour, such as `#0f766e`.",
    "counts": "How many projects and members it has.",
    "created_at": "When it was made.",
    "created_by": "The id of the person or key that made it.",
    "current": "How many there are now.",
    "current_password": "The password until now.",
    "data": "The items of this page.",
    "day": "A UTC day, such as `2030-01-31`.",
    "default_max_attempts": "How often your jobs are tried.",
    "default_plan": "The plan of a new org.",
    "default_project_id": "The id of the org's default project.",
    "deleted": "Always true.",
    "description": "What it allows, in your customers' words.",
    "display_name": "What the person likes to be called.",
    "docs_url": "Where your own docs are.",
    "email": "An email address.",
    "email_sent": "False if no mail went out. Pass on `accept_url` yourself then.",
    "email_verified": "Whether they have proven that the address is theirs.",
    "enabled": "Whether it is in use.",
    "env": "Must be in the project's `envs`, and be the key's `env_name` if it has one.",
    "env_name": "The one env that the key reaches. Null means all.",
    "environment": "Whether it is for real data, or for testing.",
    "envs": "The names that a key can be scoped to.",
    "example_url": "A URL of your API, for the curl that a new customer is shown.",
    "expires_at": "When it stops working. Null means never.",
    "external_id": "The org's id in your own systems, such as your payment provider's. Unique.",
    "feature": "Must be in the org's plan. May be repeated.",
    "features": "What the plan includes.",
    "from": "The value before.",
    "grace_expires_at": "Until when the key's previous secret works.",
    "id": "Its id.",
    "invite_id": "The invite's id.",
    "invited_at": "When the invite was sent.",
    "invited_by": "The id of the person or key that sent the invite.",
    "ip": "Your caller's address. A key with `allowed_ips` is refused without it.",
    "is_default": "Whether it is the org's default project.",
    "key": "The key's secret.",
    "key_id": "The key's id.",
    "key_options": "Which of a key's restrictions your backend checks, and so the dashboard offers.",
    "last_used_at": "When it was last used, to the minute.",
    "limit": "The most that there may be.",
    "limits": "The limits in force.",
    "logo_url": "Your logo.",
    "members": "Everyone with access.",
    "message": "What happens next, for people.",
    "metadata": "JSON of your own.",
    "monthly_quota": "Verifications a UTC month. Null means no quota.",
    "name": "What people call it.",
    "next_cursor": "Pass it as `cursor` for the next page. Null on the last.",
    "offset": "How many items are skipped.",
    "org": "The org.",
    "org_id": "The org's id.",
    "org_name": "The name of the new org.",
    "org_slug": "The org's slug.",
    "organization": "The current org.",
    "orgs": "The orgs that they are in.",
    "orgs_per_person": "How many orgs one person may own.",
    "owner": "Who owns it.",
    "owner_id": "The id of the person who owns it.",
    "password": "The person's password.",
    "pending_email": "The address that they are changing to, until they prove it.",
    "permission": "The caller must hold it. May be repeated.",
    "permissions": "The permissions that it holds. On a key, null means all that its role holds.",
    "plan": "The org's plan.",
    "plans": "Your plans, by name.",
    "prefix": "The start of the secret, to tell keys apart by.",
    "primary": "Whether it is its project's primary key.",
    "project": "The project.",
    "project_id": "The project's id.",
    "project_slug": "The project's slug.",
    "projects": "A number of projects.",
    "rate_limit_per_minute": "Requests a minute. Null means no limit of its own.",
    "removed": "Always true.",
    "request_id": "The request that made the change.",
    "resource": "What there are too many of.",
    "retry_backoff_policy": "How the waits between tries grow.",
    "retry_backoff_seconds": "The first wait.",
    "retry_policy": "The project's defaults for your own jobs.",
    "revoked": "Always true.",
    "revoked_at": "When it was revoked.",
    "role": "The role.",
    "rotated_at": "When the new secret was made.",
    "sign_in": "How they sign in.",
    "slug": "Its name in paths: lower-case letters, digits, - and _.",
    "source": "Whether the role comes from the org, or from this project.",
    "status": "The HTTP status.",
    "suspended": "Whether the operator has suspended it.",
    "target": "What was changed.",
    "tier": "The org's plan.",
    "to": "The value after.",
    "token": "The secret from the link.",
    "token_id": "The token's id.",
    "token_prefix": "The start of the secret, to tell tokens apart by.",
    "total": "How many match. Null on a page asked for by cursor.",
    "type": "What kind of thing the id names, such as `user`, `key` or `operator`.",
    "updated_at": "When it was last changed.",
    "upgrade_tier": "The plan to offer, or null if there is none.",
    "upgrade_to": "The plan to offer when a limit is reached.",
    "usage": "What is used of the limits. Verifications are this UTC month's.",
    "user": "The person.",
    "user_id": "The person's id.",
    "verifications": "How many calls to verify were answered with 200.",
    **dict.fromkeys(("Account.token", "Session.token"), "Send it as `Authorization: Bearer`."),
    "CreatedToken.token": "The secret. Shown only this once.",
    "ManagedOrg.limits": "What was set for this org, over its plan.",
    "ManagedOrg.plan": "The limits in force.",
    "Counts.members": "A number of members.",
    "Limits.members": "How many members it may have.",
    "PlanSettings.members": "How many members it may have.",
    **dict.fromkeys(("ApiKey.status", "IssuedApiKey.status", "FoundKey.status"), "Only an active key works."),
    "ProductFile.permissions": "Your own permissions, by name.",
    "ProductDocument.permissions": "Your own permissions, by name.",
    "Used.members": "A number of members.",
    "ImportOutcome.error": "Such as `hash_taken` or `validation_error`.",
    "ImportOutcome.message": "What was wrong with the row.",
    "ImportOutcomes.data": "One for each key that was sent.",
    "Health.status": "Always `ok`.",
    "Whoami.key": "The calling key. Null for a person.",
}


def snake_case(field: str) -> str:
    return re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", field)


def described(owner: str, field: str, schema: Json) -> Json:
    """A default moves into the words, because generators take a field that has one for required."""
    name = snake_case(field)
    meaning = schema.get("description") or _MEANINGS.get(f"{owner}.{field}") or _MEANINGS.get(name)
    if meaning is None:
        raise KeyError(f"Describe {owner}.{field} in {__file__}")
    if "default" in schema:
        meaning += f" Default: `{json.dumps(schema['default'])}`."
    plain = {key: value for key, value in schema.items() if key != "default"}
    return (_as_time(plain) if name.endswith("_at") else plain) | {"description": meaning}


def _as_time(schema: Json) -> Json:
    if "anyOf" in schema:
        return schema | {"anyOf": list(map(_as_time, schema["anyOf"]))}
    return schema | {"format": "date-time"} if schema.get("type") == "string" else schema
