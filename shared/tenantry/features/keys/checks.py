"""What a key's fields must be, beyond their types. Only what changes is checked: the rest may have been right once."""

from tenantry.access.admission import Access, ProjectAccess
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.settings import settings
from tenantry.features.keys.inputs import NewKey
from tenantry.records.credentials.keys import Key
from tenantry.records.stage.product import current_product
from tenantry.table.transaction import Transaction


def check_new_key(access: Access, new: NewKey, key: Key) -> None:
    check_controls(access.tx, None, key)
    if not isinstance(access, ProjectAccess):
        for field in ("env_name", "cell_scopes"):
            if getattr(new, field) is not None:
                raise invalid(field, "applies only to project keys. Set project_id too.")
        return
    project = access.project
    if new.environment not in (None, project.environment):
        message = f"environment: must be {project.environment}, to match the project."
        raise Refusal(Code.ENVIRONMENT_MISMATCH, message, field="environment")
    if new.env_name is not None and new.env_name not in project.envs:
        message = f"env_name: must be one of the project's envs ({', '.join(project.envs) or 'it has none'})."
        raise Refusal(Code.ENV_NOT_FOUND, message, field="env_name")


def check_controls(tx: Transaction, before: Key | None, after: Key) -> None:
    if clock.has_passed(after.expires_at):
        raise invalid("expires_at", "is in the past. Use a future time, or omit it for a key that never expires.")
    rate, stage_rate = after.rate_limit_per_minute or 0, settings().rate_limit_per_minute
    if rate > stage_rate and not (before and before.rate_limit_per_minute == rate):
        raise invalid("rate_limit_per_minute", f"must be at most {stage_rate}, the highest rate limit available.")
    had = (before and before.permissions) or []
    if added := [each for each in after.permissions or [] if each not in had]:
        product = current_product(tx, permissions=added)
        for name in added:
            if not product.permissions_of("owner", [name]):
                raise invalid("permissions", f"'{name}' is not a known permission. Check its spelling.")
            if not product.permissions_of(after.role, [name]):
                raise invalid(
                    "permissions",
                    f"the {after.role} role does not include {name}. "
                    "Remove that permission, or use a key with a higher role.",
                )


def require_alive(key: Key, doing: str) -> None:
    if key.status == "revoked":
        raise Refusal(Code.KEY_REVOKED, f"This API key was revoked and cannot be {doing}. Create a new key.")
    if key.status == "expired":
        raise Refusal(Code.KEY_EXPIRED, f"This API key has expired and cannot be {doing}. Create a new key.")
