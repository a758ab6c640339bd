"""Changing an org's sign-in policy."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from tenantry.access.admission import Access
from tenantry.access.callers import Person
from tenantry.access.commit import commit_unaudited
from tenantry.access.rights import Action
from tenantry.access.sign_in_policy import bar_for
from tenantry.base.batches import batched
from tenantry.base.errors import Code, Refusal
from tenantry.records.enterprise.domains import domains_of
from tenantry.records.enterprise.sign_in_rules import SIGN_IN_RULES, SignInPolicy, SignInRules, rules_of
from tenantry.records.people.logins import working_login_ids
from tenantry.records.people.users import User
from tenantry.records.tenancy.members import COPIES_AT_ONCE, MEMBERSHIP, membership_at, memberships_of
from tenantry.table import tallies, transaction
from tenantry.table.transaction import Transaction


def stage_policy(access: Access, policy: SignInPolicy) -> None:
    """It takes effect with this commit. The worker marks any memberships beyond the first few."""
    tx, caller = access.tx, access.caller
    access.require(Action.TURN_OFF_SSO if policy == "any" else Action.SET_UP_SSO)
    rules = replace(rules_of(tx, access.org.id), policy=policy)
    if policy == "sso":
        access.plan.require("sso")
        if rules.connection_id is None or not domains_of(tx, access.org.id).verified:
            raise Refusal(Code.SSO_INACTIVE, "Before you require SSO, verify a domain and test your connection.")
    if isinstance(caller, Person):
        require_way_in(rules, caller.user)
        if bar := bar_for(caller.user, caller.steps, rules, is_exempt=True):
            how = "First turn on two-factor authentication, or sign in with your organization's SSO."
            raise Refusal(bar.code, f"This policy would lock you out. {how}", field="sign_in_policy")
    tx.put(SIGN_IN_RULES, rules)
    tx.get(tallies.tally_at(access.org.id, "members"))  # or someone who joins just now would be missed
    _mark(tx, rules, islice(_out_of_step(rules), COPIES_AT_ONCE))


def require_way_in(rules: SignInRules, owner: User) -> None:
    """So that a broken identity provider locks nobody out for good."""
    if rules.policy == "sso" and not working_login_ids(owner):
        raise Refusal(
            Code.LAST_LOGIN, "To require SSO, the owner must have a backup way to sign in, such as a password."
        )


def mark_memberships(org_id: str) -> Iterator[None]:
    """So that older code refuses the people of an org with a policy, and no others. Yields after each step."""

    def attempt(user_ids: list[str], tx: Transaction) -> None:
        _mark(tx, rules_of(tx, org_id), user_ids)
        commit_unaudited(tx, org_id)

    for some in batched(_out_of_step(rules_of(Transaction(), org_id)), COPIES_AT_ONCE):
        yield transaction.run(partial(attempt, some))


def _out_of_step(rules: SignInRules) -> Iterator[str]:
    return (each.user_id for each in memberships_of(rules.org_id) if each.under_policy != (rules.policy != "any"))


def _mark(tx: Transaction, rules: SignInRules, user_ids: Iterable[str]) -> None:
    refs = [membership_at(rules.org_id, user_id) for user_id in user_ids]
    tx.expect(*refs)
    for membership in filter(None, map(tx.get, refs)):
        tx.put(MEMBERSHIP, replace(membership, under_policy=rules.policy != "any"))
