"""Signing in and out, and deleting one's own user."""

from tenantry.access import sessions
from tenantry.access.callers import Person
from tenantry.access.commit import commit
from tenantry.access.requests import RequestContext
from tenantry.access.sessions import Session
from tenantry.base import emails
from tenantry.base.errors import Code, Refusal, unauthorized
from tenantry.features.accounts import passwords
from tenantry.features.accounts.inputs import Login
from tenantry.records.audit import Change
from tenantry.records.members import end_membership, membership_at, removal_of
from tenantry.records.orgs import org_at
from tenantry.records.users import USER, User, find_by_email, remove_user

# A transaction takes 100 actions and leaving an org takes six. The sweep sees to any further orgs.
_ORGS_LEFT_AT_ONCE = 15


def log_in(context: RequestContext, login: Login) -> Session:
    passwords.require_on()
    context.request.count_auth_attempt()
    try:
        user = find_by_email(context.tx, emails.normalize(login.email))
    except ValueError:
        user = None
    stored = user.password_hash if user else None
    if not context.request.once(stored, lambda: passwords.is_correct(login.password, stored)) or user is None:
        raise unauthorized("The email or the password is wrong.")
    return sign_in(context, user)


def sign_in(context: RequestContext, user: User, *changes: Change) -> Session:
    """For someone who has shown all that their account asks for."""
    user.require_unsuspended()
    session = sessions.open_session(user)
    commit(context.tx, user.id, context.request.id, *changes, Change("user.signed_in", user.id, None))
    return session


def log_out(person: Person) -> None:
    """Ends all of the sign-ins that Tenantry gave the person. A provider's token is not ours to end."""
    _sign_out(person, person.user.signed_out_everywhere())


def end_this_sign_in(person: Person) -> None:
    _sign_out(person, sessions.without_sign_in(person.user, person.request.credential or ""))


def delete_user(person: Person) -> None:
    tx, user = person.tx, person.user
    if user.owned_orgs:
        raise Refusal(Code.OWNS_ORG, "You still own an org. Transfer or delete it first.")
    org_ids = user.org_ids[:_ORGS_LEFT_AT_ONCE]
    tx.expect(*map(org_at, org_ids), *(membership_at(org_id, user.id) for org_id in org_ids))
    changes = [Change("user.deleted", user.id, None)]
    for org_id in org_ids:
        if tx.get(org_at(org_id)) and (membership := tx.get(membership_at(org_id, user.id))):
            end_membership(tx, membership, user.email)
            changes.append(removal_of(membership))
    remove_user(tx, user)
    person.commit(*changes)


def _sign_out(person: Person, user: User) -> None:
    person.tx.put(USER, user)
    person.commit(Change("user.signed_out", person.id, None))
