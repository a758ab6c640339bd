from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.access.rights import Action
from tenantry.base import ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import emails
from tenantry.base.validation.inputs import checked, given
from tenantry.base.validation.paging import LARGEST_PAGE, Page, paginate
from tenantry.features.members import in_org
from tenantry.features.members.inputs import NewMember
from tenantry.features.operator import directory
from tenantry.features.operator.inputs import NewUser, UserFilter, UserSettings
from tenantry.records.audit import Change
from tenantry.records.enterprise.sign_in_rules import policy_of, rules_at
from tenantry.records.people.users import (
    USER,
    User,
    creation_of,
    find_by_external_id,
    insert_user,
    new_user,
    require_free_email,
    user_at,
    users_with_email,
)
from tenantry.records.stage.directory import listed_ids
from tenantry.records.tenancy.members import Member, membership_at, org_role
from tenantry.records.tenancy.orgs import OrgView, org_at
from tenantry.table.transaction import Transaction


@dataclass(frozen=True)
class UserReport:
    user: User
    orgs: list[OrgView]


def find_user(tx: Transaction, user_id: str) -> User:
    user = tx.get(user_at(user_id)) if ids.is_id("usr", user_id) else None
    if user is None:
        raise Refusal(Code.USER_NOT_FOUND, f"User '{user_id[:100]}' not found.")
    return user


def named_user(tx: Transaction, name: str, *, prefers_holder: bool = False) -> User:
    """For the command line: by id, email or external id. Several users can share an email."""
    if "@" not in name:
        return (None if ids.is_id("usr", name) else find_by_external_id(tx, name[:255])) or find_user(tx, name)
    found = users_with_email(tx, checked("email", emails.normalize, name))
    found = [each for each in found if prefers_holder and each.holds_email] or found
    if len(found) > 1:
        raise Refusal(
            Code.USER_NOT_FOUND,
            f"More than one user has the email {name}: {' and '.join(each.id for each in found)}. "
            "Use one of these IDs instead.",
        )
    return find_user(tx, found[0].id if found else name)


def get_user(operator: Operator, user_id: str) -> UserReport:
    return _reports(operator.tx, [find_user(operator.tx, user_id)])[0]


def list_users(operator: Operator, wanted: UserFilter) -> Page[UserReport]:
    page = paginate(
        "all users", wanted, partial(_candidates, operator.tx, wanted), lambda user: user.id, wanted.matches
    )
    return Page(_reports(operator.tx, page.items), page.next_cursor)


def create_user(operator: Operator, new: NewUser) -> UserReport:
    """With no password and no org. "Forgot password" lets them in."""
    require_free_email(operator.tx, new.email)
    user = replace(new_user(new.email, new.display_name), email_verified=True)
    insert_user(operator.tx, user)
    operator.commit(creation_of(user))
    return UserReport(user, [])


def update_user(operator: Operator, user_id: str, settings: UserSettings) -> UserReport:
    before = find_user(operator.tx, user_id)
    after = replace(before, **given(settings))
    (report,) = _reports(operator.tx, [after])
    if after != before:
        operator.tx.put(USER, after)
        old, new = ({"suspended": each.suspended} for each in (before, after))
        operator.commit(Change("user.updated", after.id, None, before=old, after=new))
    return report


def add_to_org(access: Access, new: NewMember) -> Member:
    access.require(Action.ADD_ORG_MEMBER)
    member = in_org.add_member(access, find_user(access.tx, new.user_id), new.role)
    if member.role != new.role:
        message = (
            f"user_id: is already in this organization, with the {member.role} role. "
            "To change the role, PATCH the member."
        )
        raise Refusal(Code.ALREADY_MEMBER, message, field="user_id")
    return member


def _candidates(tx: Transaction, wanted: UserFilter, after: str | None) -> Iterator[User]:
    if wanted.email is not None:
        found = users_with_email(tx, wanted.email)
    elif wanted.external_id is not None:
        found = list(filter(None, [find_by_external_id(tx, wanted.external_id)]))
    else:
        batch = LARGEST_PAGE if wanted.q else wanted.limit + 1
        return directory.existing(tx, listed_ids("users", after, batch), user_at, batch)
    return (user for user in found if user.id > (after or ""))


def _reports(tx: Transaction, users: Sequence[User]) -> list[UserReport]:
    for user in users:
        tx.expect(*map(org_at, user.org_ids), *(membership_at(org_id, user.id) for org_id in user.org_ids))
        tx.expect(*map(rules_at, user.org_ids))

    def orgs_of(user: User) -> list[OrgView]:
        pairs = ((tx.peek(org_at(each)), tx.peek(membership_at(each, user.id))) for each in user.org_ids)
        return [
            OrgView(org, org_role(org, membership), policy_of(tx, org.id))
            for org, membership in pairs
            if org and membership
        ]

    return [UserReport(user, orgs_of(user)) for user in users]
