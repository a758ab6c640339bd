"""The fields that the forms for a new key and for a key's changes share."""

from datetime import UTC, datetime, timedelta
from typing import get_args

from tenantry.access.admission import Access
from tenantry.base.errors import invalid
from tenantry.features.keys import privileges
from tenantry.records.credentials.keys import Key
from tenantry.records.roles import ProjectRole, rank
from tenantry.records.stage.product import Product

from ...framework.forms import Form

EXPIRY_PRESETS = {"7": "In 7 days", "30": "In 30 days", "90": "In 90 days", "365": "In a year"}


def grantable_roles(access: Access) -> list[ProjectRole]:
    return [role for role in reversed(get_args(ProjectRole)) if privileges.may_grant(access, role)]


def role_for_full_access(access: Access, product: Product) -> ProjectRole:
    """The least that holds every permission which the person can give, and never below the API's default."""
    needed: list[ProjectRole] = [product.permissions[name]["role"] for name in product.permissions_of(access.role)]
    needed.append("member")
    return max(needed, key=rank)


def actions_on(access: Access, key: Key) -> set[str]:
    """What to offer."""
    may_issue = access.can(privileges.managing(access)) and not privileges.denial_to_issue(access, key)
    is_alive = key.status in ("active", "disabled")
    offered = {
        "edit": may_issue and is_alive,
        "rotate": may_issue and is_alive,
        "enable": may_issue and key.status == "disabled",
        "disable": key.status == "active",
        "revoke": key.status != "revoked",
    }
    return {action for action, is_offered in offered.items() if is_offered}


def controls(form: Form) -> dict[str, object]:
    """Those that the person set or changed."""
    found = form.changed(form.words, "allowed_ips") | form.changed(form.number, "rate_limit_per_minute")
    if form["expires_in"] != "keep":
        found["expires_at"] = _expiry(form)
    ticked = form.ticked("permissions") if form["access"] == "restricted" else None
    drawn = form.words("was.permissions") if form["was.access"] == "restricted" else None
    if (ticked and set(ticked)) != (drawn and set(drawn)):
        if ticked == []:
            raise invalid("access", "select at least one permission.")
        found["permissions"] = ticked
    return found


def _expiry(form: Form) -> str | None:
    choice = form.values.get("expires_in", "date" if form["expires_at"] else "never")
    if choice in EXPIRY_PRESETS:
        # To the hour, so that a repeated post asks for the same key.
        return f"{datetime.now(UTC) + timedelta(days=int(choice), hours=1):%Y-%m-%dT%H}:00:00Z"
    if choice != "date":
        return None
    if not form["expires_at"]:
        raise invalid("expires_at", "choose a date.")
    return f"{form['expires_at']}T23:59:59{form['utc_offset'] or 'Z'}"
