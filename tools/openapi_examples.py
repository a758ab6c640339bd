"""Examples for the OpenAPI document, made from its schemas so that they cannot fall behind."""

from typing import Any

from tools.openapi_fields import snake_case

Json = dict[str, Any]

_ORG, _PROJECT, _USER = "org_0mvx3k9a17fq2c8d", "prj_0mvx3k9a2hs05b7e", "usr_0mvx3k9a0d41zr6n"
_KEY = f"key_0mvx3kb4c9w1t6ykp{_PROJECT[4:]}"
_GROUP_ROLES = {"scg_0mvx3kg2b7d1x4qn": "admin"}
_SECRET = "csk_test_Zx81Qa…"

# By `Schema.field`, or else by the field's name in snake case.
_HASH = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"

_VALUES: Json = {
    **dict.fromkeys(("org_id", "Org.id", "DeletedOrg.id", "ManagedOrg.id"), _ORG),
    **dict.fromkeys(("project_id", "id"), _PROJECT),
    **dict.fromkeys(("user_id", "owner_id", "created_by", "invited_by", "User.id", "Party.id", "Owner.id"), _USER),
    **dict.fromkeys(("key_id", "ApiKey.id", "IssuedApiKey.id", "Token.id", "CreatedToken.id", "RevokedToken.id"), _KEY),
    **dict.fromkeys(("Invite.id", "SentInvite.id", "RevokedInvite.id"), f"inv_0mvx3kd0e2m7h5qsp{_PROJECT[4:]}"),
    **dict.fromkeys(("key", "api_key", "CreatedToken.token"), _SECRET),
    **dict.fromkeys(("prefix", "token_prefix"), _SECRET.rstrip("…")),
    **dict.fromkeys(("Session.token", "Account.token"), "eyJhbGciOi…"),
    **dict.fromkeys(("AdminProject.projectId", "AdminProjectId.projectId"), "0b6f1c52-7a40-4019-9d3e-5c21f08a77b4"),
    **dict.fromkeys(("slug", "project_slug"), "production"),
    **dict.fromkeys(("Org.name", "NewOrg.name", "OrgChanges.name", "ProductFile.name", "ProductDocument.name"), "Acme"),
    **{f"{each}.name": "Billing worker" for each in ("NewKey", "ApiKey", "IssuedApiKey", "FoundKey")},
    **dict.fromkeys(("next_cursor", "revoked_at", "grace_expires_at", "avatar_url", "env_name", "cell_scopes"), None),
    **dict.fromkeys(("rate_limit_per_minute", "monthly_quota"), None),
    **dict.fromkeys(("Webhook.id", "WebhookWithSecret.id", "DeletedWebhook.id"), "whk_0mvx3ke1a9c4t2hm"),
    **dict.fromkeys(("RolesByGroup", "GroupRoles"), _GROUP_ROLES),
    "expires_at": "2030-02-07T12:00:00.000Z",
    "Whoami.key": None,
    "RevokedPrimaryKey.revoked_at": "2030-01-31T12:00:00.000Z",
    "account_id": "05d2e9a1-3c80-4019-8b17-e4a6203f9c55",
    "AuditRecord.id": "aud_0mvx3kf7g0p3n8vw",
    "Org.slug": "acme",
    "KeyImport.keys": [{"project_id": _PROJECT, "name": "Billing worker", "hash": _HASH, "algorithm": "sha256"}],
    "name": "Production",
    "email": "ana@example.com",
    "display_name": "Ana",
    "password": "a long passphrase",
    "token": "tni_Zx81Qa…",
    "ResetConfirmation.token": "tnr_Zx81Qa…",
    "accept_url": "https://id.example.com/dashboard/invite?token=tni_Zx81Qa…",
    "role": "member",
    "environment": "test",
    "envs": ["development", "staging", "production"],
    "default_max_attempts": 5,
    "retry_backoff_seconds": 30,
    "grace_seconds": 3600,
    "total": 1,
    "limit": 50,
    "offset": 0,
    "primary": False,
    "action": "project.updated",
    "type": "user",
    **{f"{each}.type": "oidc" for each in ("Idp", "NewConnection", "SsoSettings")},
    "changes": {"name": {"from": "Prod", "to": "Production"}},
    "request_id": "Zq3fOh2kIAMEVxg=",
    "message": "If that email has an account, a link is on its way.",
    "tier": "free",
    "features": ["exports"],
    "external_id": "cus_Q1a8Zx",
    "projects": 3,
    "upgrade_to": "hobby",
    "Counts.members": 1,
    "Limits.members": 5,
    "PlanSettings.members": 5,
    "Limits.rate_limit_per_minute": 600,
    "color": "#0f766e",
    "logo_url": "https://acme.example/logo.svg",
    "docs_url": "https://acme.example/docs",
    "support_url": "https://acme.example/support",
    "example_url": "https://api.acme.example/v1/jobs",
    "default_plan": "free",
    "orgs_per_person": 2,
    "plans": {"free": {"members": 5}},
    "ProductDocument.permissions": {"jobs:read": {"role": "viewer"}},
    "default_project_id": _PROJECT,
    "suspended": False,
    "PlatformProject.plan": "free",
    "permissions": ["jobs:read"],
    "allowed_ips": None,
    "day": "2030-01-31",
    "verifications": 1200,
    **dict.fromkeys(("credits", "balance", "amount"), 6000),
    "cost": 5,
    "low_credits": 1000,
    "prepaid_credits": 0,
    "reference": "cs_a1B2c3",
    "reason": "Starter pack",
    "TopUp.id": "top_0mvx3kf7g0p3n8vw",
    "Charge.id": "chg_0mvx3kf7g0p3n8vw",
    "OrgUsage.deleted": False,
    "refused": {"rate": 12, "quota": 0, "permission": 3},
    "Used.members": 1,
    "ImportOutcomes.data": [{"error": "hash_taken", "message": "hash: was already imported for another project."}],
    "current_password": "the old passphrase",
    "ProfileChanges.display_name": "Ana",
    "pending_email": None,
    "EmailProof.token": "tnv_Zx81Qa…",
    "code": "492039",
    "Totp.secret": "JBSWY3DP…",
    "uri": "otpauth://totp/Acme:ana%40example.com?secret=JBSWY3DP…",
    "recovery_codes_left": None,
    "recovery_codes": ["k3vm-…"],
    "url": "https://api.acme.example/webhooks",
    "events": ["project.*"],
    "secret": "whsec_Zx81Qa…",
    "event_id": "aud_0mvx3kf7g0p3n8vw",
    "attempts": 1,
    "response_status": None,
    "error": None,
    "Delivery.type": "project.deleted",
    "Delivery.id": "dlv_0mvx3kf7g0p3n8vw0mvx3ke1a9c4t2hm",
    "billing_id": "cus_Q1a8Zx",
    "by_you": True,
    "complete": True,
    "issuer": "https://accounts.google.com",
    "user_external_id": None,
    "works": True,
    "OwnLogin.type": "provider",
    "OwnLogin.id": "lgn_0mvx3k9a2hs05b7e",
    "RemovedLogin.id": "lgn_0mvx3k9a2hs05b7e",
    "ManagedUser.external_id": "1042",
    "Profile.external_id": "1042",
    "refuse_common_passwords": True,
    "org_name": "Northwind",
    "client_id": "app_0mvx3k9a2hs05b7e",
    "client_name": "Acme CLI",
    "resource": "https://api.acme.example/mcp",
    "resources": ["https://api.acme.example/mcp"],
    "refreshed_at": "2026-03-02T09:30:00.000Z",
    "app_url": "https://app.acme.example",
    "domain": "example.com",
    "record_name": "_sso-challenge.example.com",
    "record_value": "sso-verification=5f1c…",
    "entity_id": "https://id.example.com/v1/sso/org_0mvx3k9a17fq2c8d/metadata",
    "sp_metadata_url": "https://id.example.com/v1/sso/org_0mvx3k9a17fq2c8d/metadata",
    "acs_url": "https://id.example.com/v1/sso/org_0mvx3k9a17fq2c8d/acs",
    "redirect_uri": "https://id.example.com/dashboard/login/sso/org_0mvx3k9a17fq2c8d/callback",
    "test_url": "https://id.example.com/dashboard/orgs/org_0mvx3k9a17fq2c8d/sso/test",
    "metadata_url": "https://example.okta.com/app/exk1/sso/saml/metadata",
    "metadata_xml": "<EntityDescriptor …",
    "client_secret": "…",
    "fingerprint": "3A:7F:…",
    "cause": "The response has expired.",
    "base_url": "https://id.example.com/v1/scim/v2",
    "pending": None,
    "Health.status": "ok",
}


def example_of(schema: Json, schemas: Json, *, whole: bool, owner: str = "", field: str = "") -> Any:
    """With `whole`, every field. Without, those that are required, or else the first."""
    for name in (f"{owner}.{field}", snake_case(field)):
        if name in _VALUES:
            return _VALUES[name]
    schema = schema.get("anyOf", [schema])[0]
    if "$ref" in schema:
        owner = schema["$ref"].rpartition("/")[2]
        if owner in _VALUES:
            return _VALUES[owner]
        fields = schemas[owner]["properties"]
        shown = fields if whole else schemas[owner].get("required") or list(fields)[:1]
        return {each: example_of(fields[each], schemas, whole=whole, owner=owner, field=each) for each in shown}
    if "items" in schema:
        return [example_of(schema["items"], schemas, whole=whole)]
    if schema.get("type") == "object":
        return {}
    if "enum" in schema:
        return schema["enum"][0]
    if snake_case(field).endswith("_at"):
        return "2030-01-31T12:00:00.000Z"
    if schema["type"] == "boolean":
        return True
    raise KeyError(f"Add an example for {owner}.{field} to {__file__}")
