"""Where the pages are. Each names its org or project, so that two tabs never share one."""

from urllib.parse import parse_qsl, urlencode

from tenantry.access.admission import Access
from tenantry.base import ids
from tenantry.base.settings import settings

HOME = "/dashboard/overview"
PROJECTS = "/dashboard/projects"
LOGIN = "/dashboard/login"
SIGNUP = "/dashboard/signup"
RESUME = "/dashboard/oauth/resume"
SSO = "/dashboard/login/sso"
SSO_LINK = "/dashboard/login/sso/link"
STEP_UP = "/dashboard/step-up"
CONNECT = "/dashboard/connect"
LEAVING = "/dashboard/continue"
INVITE = "/dashboard/invite"
ACCOUNT = "/dashboard/account"
VERIFY_EMAIL = "/dashboard/verify-email"
_ORG_SECTIONS = frozenset(
    {"overview", "projects", "api-keys", "members", "usage", "settings", "plan", "sso", "scim", "agents", "audit"}
)


def in_org(section: str) -> tuple[str, ...]:
    """The patterns of an org's page. The short one means the org that this browser last visited."""
    return f"/dashboard/orgs/{{org_id}}/{section}", f"/dashboard/{section}"


def in_project(section: str) -> str:
    return f"{PROJECTS}/{{project_id}}/{section}"


def of_org(org_id: str, section: str = "overview") -> str:
    return f"/dashboard/orgs/{org_id}/{section}"


def of_project(project_id: str, section: str = "overview") -> str:
    return f"{PROJECTS}/{project_id}/{section}"


def of_scope(access: Access, section: str) -> str:
    return of_project(access.project_id, section) if access.project_id else of_org(access.org.id, section)


def of_key(key_id: str) -> str:
    """A key's id names its project or org."""
    return f"/dashboard/api-keys/{key_id}"


def with_org(address: str, org_id: str) -> str:
    rest = address.removeprefix("/dashboard/")
    return of_org(org_id, rest) if rest.partition("?")[0] in _ORG_SECTIONS and ids.is_id("org", org_id) else address


def query_of(address: str) -> list[tuple[str, str]]:
    return parse_qsl(address.partition("?")[2])


def with_query(address: str, **changes: str | None) -> str:
    """None takes a parameter away."""
    path = address.partition("?")[0]
    kept = urlencode({name: value for name, value in (dict(query_of(address)) | changes).items() if value})
    return f"{path}?{kept}" if kept else path


def login_then(address: str) -> str:
    return with_query(LOGIN, next=address)


def step_up(org_id: str, then: str) -> str:
    return with_query(STEP_UP, org=org_id, next=then)


def to_upgrade() -> str | None:
    """The default is a path that nothing serves."""
    return None if settings().upgrade_url == "/upgrade" else settings().upgrade_url


def own_page(wanted: str | None) -> str:
    """`wanted` if it is a page of the dashboard, so that no link can send a signed-in person elsewhere."""
    is_ours = wanted and wanted.startswith("/dashboard/") and wanted.isascii() and wanted.isprintable()
    # A browser would resolve /dashboard/../ to a path that is not the dashboard's.
    return wanted if wanted and is_ours and not {".", "%", "\\"} & set(wanted.partition("?")[0]) else HOME
