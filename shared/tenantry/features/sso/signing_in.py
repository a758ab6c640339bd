"""From an IdP's assertion to a session: which user it is, and whether it may be linked to them."""

from dataclasses import dataclass, replace

from tenantry.access.callers import Person
from tenantry.access.credentials.sessions import Session
from tenantry.access.requests import RequestContext
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation import emails
from tenantry.features.accounts import resets
from tenantry.features.accounts.signing_in.tickets import Progress
from tenantry.features.accounts.signing_in.usecases import sign_in
from tenantry.features.sso import joining
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed
from tenantry.records.audit import Change
from tenantry.records.enterprise.connections import sso_at, sso_of
from tenantry.records.enterprise.domains import Domains, domain_of, domains_at, domains_of
from tenantry.records.people import logins
from tenantry.records.people.steps import Steps
from tenantry.records.people.users import (
    User,
    creation_of,
    find_by_email,
    find_by_identity,
    insert_user,
    new_user,
    users_with_email,
)
from tenantry.records.tenancy.members import copy_to_memberships
from tenantry.records.tenancy.orgs import org_at
from tenantry.table.transaction import Transaction

_COPIES_AT_ONCE = 20  # joining takes the rest of a transaction's 100 actions


class AccountExists(Exception):
    """A user has the email. Only they can link it, or the IdP could sign in as anyone in its domains."""


@dataclass(frozen=True)
class WaysToClaim:
    logins: set[str]  # the providers, and `PASSWORD`
    may_start_fresh: bool


def require_verified_domain(domains: Domains, email: str) -> None:
    if not domains.cover(email):
        raise SignInFailed(f"The email domain {domain_of(email)} is not one of the organization's verified domains.")


def arrive(context: RequestContext, assertion: Assertion) -> Session:
    with context.tx.unless_out_of_date(AccountExists, SignInFailed):
        return _arrive(context, assertion)


def _arrive(context: RequestContext, assertion: Assertion) -> Session:
    tx, door = context.tx, _door_for(context.tx, assertion)
    if known := find_by_identity(tx, assertion.digest):
        if not door.domains.cover(known.email):
            raise SignInFailed(
                "The user changed their account's email to an address outside the organization's verified domains."
            )
        return _enter(context, door, known, Steps(), [])
    users = users_with_email(tx, assertion.email)
    if not users:
        return _sign_up(context, door, [])
    if len(users) == 1 and users[0].is_proven and not _has_login(users[0], assertion):
        return _link(context, door, users[0], Steps(), [])
    raise AccountExists


def ways_to_claim(tx: Transaction, assertion: Assertion) -> WaysToClaim:
    users = users_with_email(tx, assertion.email)
    return WaysToClaim(logins.ways_in(users), any(map(resets.may_start_fresh, users)))


def claim(person: Person, assertion: Assertion) -> Session:
    """For someone who has just signed in to the account, with a login of their own."""
    door = _door_for(person.tx, assertion)
    if not emails.same_mailbox(person.user.email, assertion.email) or find_by_identity(person.tx, assertion.digest):
        raise Refusal(
            Code.LOGIN_TAKEN, f"That account does not use the email {assertion.email}, or is already linked to SSO."
        )
    return _link(person, door, person.user, person.steps, [])


def start_fresh(context: RequestContext, assertion: Assertion) -> Session:
    """Someone else signed up under the address, and never verified it."""
    door = _door_for(context.tx, assertion)
    retired, loss = resets.retire(context.tx, find_by_email(context.tx, assertion.email))
    copy_to_memberships(context.tx, retired, retired.org_ids[:_COPIES_AT_ONCE])
    return _sign_up(context, door, [loss])


def _door_for(tx: Transaction, assertion: Assertion) -> joining.Door:
    tx.expect(sso_at(assertion.org_id), domains_at(assertion.org_id))
    org, sso = tx.get(org_at(assertion.org_id)), sso_of(tx, assertion.org_id)
    if org is None or sso.active is None or sso.active["id"] != assertion.connection_id:
        raise SignInFailed("The SSO connection changed during sign-in. Try again.")
    domains = domains_of(tx, org.id)
    require_verified_domain(domains, assertion.email)
    return joining.Door(org, sso, domains, assertion)


def _has_login(user: User, assertion: Assertion) -> bool:
    """One at this very connection counts: the IdP may have given a leaver's address to someone new."""
    earlier = user.sso_login_at(assertion.org_id)
    return bool(logins.working_login_ids(user)) or (
        earlier is not None and earlier["connection_id"] == assertion.connection_id
    )


def _sign_up(context: RequestContext, door: joining.Door, changes: list[Change]) -> Session:
    user = replace(new_user(door.assertion.email, door.assertion.name), email_verified=True)
    insert_user(context.tx, user)
    return _link(context, door, user, Steps(), [*changes, creation_of(user)], is_new=True)


def _link(
    context: RequestContext,
    door: joining.Door,
    user: User,
    steps: Steps,
    changes: list[Change],
    *,
    is_new: bool = False,
) -> Session:
    assertion = door.assertion
    linked, addition = logins.connect_sso(context.tx, user, assertion.digest, door.org.id, assertion.connection_id)
    lasting = Steps({step: at for step, at in steps.times.items() if step not in user.login_ids - linked.login_ids})
    return _enter(context, door, linked, lasting, changes if is_new else [*changes, addition])


def _enter(context: RequestContext, door: joining.Door, user: User, steps: Steps, changes: list[Change]) -> Session:
    user.require_unsuspended()
    member, joined = joining.let_in(context.tx, door, user)
    login = member.sso_login_at(door.org.id)
    assert login, "they are linked by now"
    return sign_in(context, Progress(member, steps.passing(login["id"])), *changes, *joined)
