"""How one file names the rows of another: by the team's own id, or by Tenantry's."""

from tenantry.access import visibility
from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import Operator
from tenantry.base import ids
from tenantry.base.errors import Code, Refusal
from tenantry.records.people import users
from tenantry.records.people.users import LOGIN, User, user_at
from tenantry.records.tenancy import orgs
from tenantry.records.tenancy.members import Membership, membership_at
from tenantry.records.tenancy.projects import no_such_project
from tenantry.records.tombstones import TOMBSTONE
from tenantry.table.transaction import Transaction


def expect_user(tx: Transaction, name: str) -> None:
    tx.expect(user_at(name) if ids.is_id("usr", name) else LOGIN.at(handle=f"external#{name}"))


def find_user(tx: Transaction, name: str) -> User | None:
    """A team's own id may have the form of one of ours."""
    by_id = tx.get(user_at(name)) if ids.is_id("usr", name) else None
    return by_id or users.find_by_external_id(tx, name)


def need_user(tx: Transaction, column: str, name: str) -> User:
    if user := find_user(tx, name):
        return user
    message = f"{column}: user '{name}' not found. Import users first, and check that this user's row did not fail."
    raise Refusal(Code.USER_NOT_FOUND, message, field=column)


def need_member(access: Access, column: str, name: str) -> Membership:
    user = need_user(access.tx, column, name)
    if membership := access.tx.get(membership_at(access.org.id, user.id)):
        return membership
    message = f"{column}: '{name}' is not a member of the organization. Import members first."
    raise Refusal(Code.MEMBER_NOT_FOUND, message, field=column)


def need_org(operator: Operator, name: str) -> Access:
    """Our id goes first. A root key can set an org's external id, and must not divert another org's rows with it."""
    access = visibility.org(operator, name) if ids.is_id("org", name) else None
    if access is None and (org_id := orgs.find_by_external_id(operator.tx, name)):
        access = visibility.org(operator, org_id)
    if access is None:
        message = (
            f"org: organization '{name}' not found. "
            "Import organizations first, and check that this one's row did not fail."
        )
        raise Refusal(Code.ORG_NOT_FOUND, message, field="org")
    return access


def need_project(operator: Operator, project_id: str) -> ProjectAccess:
    access = visibility.project(operator, project_id) if ids.is_id("prj", project_id) else None
    if access is None:
        raise no_such_project()
    return access


def is_being_swept(tx: Transaction, kept_id: str | None) -> bool:
    """Whatever were created under that id now, the sweep would take."""
    return kept_id is not None and tx.get(TOMBSTONE.at(id=kept_id)) is not None
