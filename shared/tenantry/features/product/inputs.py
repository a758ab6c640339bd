import re
from typing import Annotated

from pydantic import AfterValidator, Field

from tenantry.base.validation import slugs
from tenantry.base.validation.inputs import Input, Name, Omittable
from tenantry.records.roles import ProjectRole
from tenantry.records.stage.product import MOST_OWNED_ORGS, KeyOption


def _matching(pattern: str, rule: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(rule)
        return text

    return AfterValidator(check)


PlanName = Annotated[str, _matching(slugs.PATTERN, f"is not a valid plan name: {slugs.RULE.rstrip('.')}")]
Word = Annotated[
    str,
    _matching(
        r"[A-Za-z0-9][A-Za-z0-9_.:/-]{0,99}", "must be up to 100 characters, using only letters, digits and _ . : / -"
    ),
]
Color = Annotated[str, _matching(r"#([0-9A-Fa-f]{3}){1,2}", "must be a hex colour, such as #0f766e")]
_LINK = r"https?://[\w.:\[\]-]+([/?#][!#-&(-;=?-\[\]_a-~]{0,1000})?"
Link = Annotated[str, _matching(_LINK, "must be a URL that starts with https://")]
SupportLink = Annotated[
    str,
    _matching(rf"{_LINK}|mailto:[\w.+-]{{1,64}}@[\w.-]{{1,255}}", "must be a URL that starts with https:// or mailto:"),
]
Resource = Annotated[
    Link,
    _matching(
        r"(https://|http://(localhost|127\.0\.0\.1|\[::1\])(?![\w.-]))[^#]*",
        "must be an https URL with no fragment (#)",
    ),
]
Count = Annotated[int, Field(ge=1, le=10**15)]


class PlanLimits(Input):
    """Omitted fields are inherited. Null raises a limit to the stage's maximum."""

    name: Annotated[Omittable[Name], Field(description="The plan name that customers see.")] = None
    projects: Annotated[Count | None, Field(description="The project limit, including the default project.")] = None
    members: Annotated[
        Count | None, Field(description="The member limit. Guests count, but pending invites don't.")
    ] = None
    rate_limit_per_minute: Annotated[Count | None, Field(description="Requests per minute for each project.")] = None
    monthly_quota: Annotated[
        int | None, Field(ge=0, le=10**15, description="Verifications per month for the whole organization.")
    ] = None
    prepaid: Omittable[bool] = None
    low_credits: Count | None = None
    features: Omittable[Annotated[list[Word], Field(max_length=100)]] = None
    upgrade_to: PlanName | None = None
    sso: Omittable[bool] = None
    scim: Omittable[bool] = None


class NewPermission(Input):
    role: Annotated[ProjectRole, Field(description="The minimum project role that has this permission.")]
    description: Omittable[Name] = None
    cost: Omittable[Annotated[int, Field(ge=0, le=10**9)]] = None


class McpServers(Input):
    resources: Annotated[list[Resource], Field(max_length=20, description="The URL of each of your MCP servers.")]


class ProductFile(Input):
    name: Omittable[Name] = None
    color: Omittable[Color] = None
    logo_url: Omittable[Link] = None
    docs_url: Omittable[Link] = None
    support_url: Omittable[SupportLink] = None
    example_url: Omittable[Link] = None
    app_url: Omittable[Link] = None
    default_plan: Omittable[PlanName] = None
    key_options: Omittable[Annotated[list[KeyOption], Field(max_length=3)]] = None
    orgs_per_person: Omittable[Annotated[int, Field(ge=1, le=MOST_OWNED_ORGS)]] = None
    refuse_common_passwords: Omittable[bool] = None
    plans: Omittable[Annotated[dict[PlanName, PlanLimits], Field(max_length=50)]] = None
    permissions: Omittable[Annotated[dict[Word, NewPermission], Field(max_length=200)]] = None
    mcp: Omittable[McpServers] = None
