"""The pages of the reference. An endpoint is on the first page whose pattern matches its path."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    slug: str  # never `tokens`: the gateway sends /docs/operator/tokens to the tokens API
    title: str
    pattern: str
    intro: str


_ORG = r"/v1/orgs/\{org_id\}"

GROUPS: dict[str, list[Section]] = {
    "Your backend": [
        Section("verify", "Verify", "/v1/verify", "Check a caller's credentials, permissions and limits."),
        Section(
            "billing",
            "Billing",
            "/v1/operator/(charges|usage|.*credits)",
            "Add credits, record charges and bill usage.",
        ),
        Section("customers", "Customers", "/v1/operator/orgs", "Find, change, suspend and delete organizations."),
        Section("users", "Users", "/v1/operator/users", "Find, create, suspend and delete users."),
        Section("key-tools", "Key lookup and import", "/v1/operator/keys", "Trace a leaked key, or import your keys."),
        Section("product", "Product file", "/v1/operator/product", "Set your brand, plans and permissions."),
        Section("webhooks", "Webhooks", "/v1/operator/webhooks", "Receive an event for every change."),
        Section("health", "Health", "/health", "Monitor the API's availability."),
    ],
    "Resources": [
        Section("api-keys", "API keys", "/v1/api-keys", "Create, rotate and revoke the keys that your servers use."),
        Section(
            "projects",
            "Projects",
            "/v1/projects(/[^/]+)?$",
            "Projects separate your keys, members and usage. Each is either test or live.",
        ),
        Section("orgs", "Organizations", "/v1/orgs(/[^/]+)?$", "An organization owns your projects and your plan."),
        Section("members", "Members", "/v1/.*/(members|transfer)", "Control who has access, and which role they have."),
        Section("invites", "Invites", "/v1/invites", "Invite people to an organization or a project by email."),
        Section("usage", "Usage and credits", "/v1/.*/(usage|credits)", "Track requests and your credit balance."),
        Section("audit", "Audit logs", "/v1/.*/audit", "See who changed what, and when."),
        Section(
            "apps", "Connected apps", "/v1/.*/grants", "Review and disconnect the apps and agents that have access."
        ),
        Section(
            "sso",
            "SSO and SCIM",
            f"{_ORG}/(domains|sso|scim)",
            "Sign in through your identity provider, and sync members from your directory.",
        ),
    ],
    "Account": [
        Section("sessions", "Sign-up and sessions", "/v1/(auth|whoami)", "Sign up, sign in and reset a password."),
        Section("account", "Your account", "/v1/me", "Manage your profile, password and two-factor authentication."),
    ],
    "Compatibility APIs": [
        Section(
            "admin-api", "Admin API", "/api/admin", "Projects with UUIDs and camelCase fields, for existing clients."
        ),
        Section(
            "platform-api", "Platform API", "/platform", "A project's primary key and members, for existing clients."
        ),
        Section("tokens-api", "Tokens API", ".*/tokens", "Project keys with camelCase fields, for existing clients."),
    ],
}


def section_of(path: str) -> Section:
    return next(each for group in GROUPS.values() for each in group if re.match(each.pattern, path))
