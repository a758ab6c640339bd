"""Signing in and out, and deleting one's own user."""

from dataclasses import replace

from tenantry.access import sessions
from tenantry.access.callers import Person
from tenantry.access.requests import RequestContext
from tenantry.base import emails
from tenantry.base.errors import Code, Refusal, unauthorized
from tenantry.features.accounts import passwords
from tenantry.features.accounts.inputs import Login
from tenantry.records.audit import Change
from tenantry.records.members import end_membership, membership_at, removal_of
from tenantry.records.orgs import org_at
from tenantry.records.users import USER, Session, find_by_email, remove_user

# A transaction takes 100 actions and leaving an org takes six. The sweep sees to any further orgs.
_ORGS_LEFT_AT_ONCE = 15


def log_in(context: RequestContext, login: Login) -> Session:
    context.request.count_auth_attempt()
    try:
        email = emails.normalize(login.email)
    except ValueError:
        user = None
    else:
        user = find_by_email(context.tx, email)
    if not passwords.is_correct(login.password, user.password_hash if user else None) or user is None:
        raise unauthorized("The email or the password is wrong.")
    user.require_unsuspended()
    return sessions.open_session(user)


def log_out(person: Person) -> None:
    """Ends all of the person's password sign-ins."""
    person.tx.put(USER, replace(person.user, session_epoch=person.user.session_epoch + 1))
    person.commit(Change("user.signed_out", person.id, None))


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
