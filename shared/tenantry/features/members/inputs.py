from tenantry.base.inputs import Input, Patch
from tenantry.records.roles import GrantableOrgRole, GrantableProjectRole

_AS_LISTED = ("user_id", "source", "email", "display_name", "avatar_url", "added_at")


class OrgRoleChange(Patch):
    read_only = _AS_LISTED

    role: GrantableOrgRole


class OverrideChange(Patch):
    read_only = _AS_LISTED

    role: GrantableProjectRole


class NewOverride(Input):
    user_id: str
    role: GrantableProjectRole


class Transfer(Input):
    user_id: str
