"""The tests can fail: each condition is taken off the wire in turn, and the harm that it prevents is seen."""

from collections import defaultdict
from functools import partial

import pytest

from tenantry.base.settings import settings
from tenantry.table import dynamo
from tests.proofs.writes import WRITES
from tests.support import stage
from tests.support.undo import actions_of, address_of, undone
from tests.support.wiretap import wiretap
from tests.support.world import new_email

pytestmark = pytest.mark.usefixtures("no_pauses")

# No race can tell that one of these is missing. A row that is changed by hand can.
SECOND_GUARDS = {
    # The id is fresh, so only a collision could have taken the place.
    *(f"Put {row}, absent" for row in ("audit", "invite", "key", "link", "org", "project", "tally", "user", "webhook")),
    *("Put witness, absent", "Put scim_user, absent"),
    # Whatever writes this row also writes another that the transaction depends on.
    *(f"{verb} billing, absent" for verb in ("ConditionCheck", "Put")),  # the org
    *(f"{verb} billing, unchanged" for verb in ("Delete", "Put")),  # the org
    "ConditionCheck cutoff, absent",  # the key
    "ConditionCheck external id, unchanged",  # the org
    "ConditionCheck left, absent",  # the user
    "ConditionCheck login, unchanged",  # the user
    "ConditionCheck org slug, unchanged",  # the org
    "ConditionCheck slug, unchanged",  # the project
    "Delete link, unchanged",  # the user
    "Put invitee, unchanged",  # the invite
    "Put login, unchanged",  # the user
    "Put mark, absent",  # the guard of the external id
    "Put member, absent",  # the user
    "Put reference, absent",  # the credit account
    "Put tombstone, absent",  # what it stands for
    "ConditionCheck excluded, absent",  # the user
    "ConditionCheck scim_guard, unchanged",  # the directory's entry
    "Delete scim_tokens, unchanged",  # the connection
    *(f"{verb} scim_{row}, unchanged" for verb in ("Delete", "Put") for row in ("group", "members")),  # each other
    # A race over these needs an org unlike the contest's, such as one with no mapping of groups to roles.
    *("ConditionCheck sign_in, absent", "ConditionCheck sso, unchanged", "Put domains, absent"),
}


def condition_of(verb, action):
    """Such as "Put project, unchanged". None if the action has no condition."""
    pk, sk = address_of(action)
    row = {
        "slug": "org slug",
        "login": "login",
        "external": "external id",
        "billing": "billing id",
        "domain": "domain",
        "root_keys": "root key",
        "hash": "hash",
    }.get(pk.partition("#")[0], sk.partition("#")[0])
    demand = {None: None, "rev = :rev": "unchanged", "attribute_not_exists(pk)": "absent"}
    wanted = demand.get(action.get("ConditionExpression"), "guarded")
    return wanted and f"{verb} {row}, {wanted}"


def _unconditional(action):
    needed = action.get("UpdateExpression", "")
    values = {name: value for name, value in action.get("ExpressionAttributeValues", {}).items() if name in needed}
    kept = {
        name: part for name, part in action.items() if name not in ("ConditionExpression", "ExpressionAttributeValues")
    }
    return kept | ({"ExpressionAttributeValues": values} if values else {})


def take_out(condition, call):
    actions = [(verb, action, condition_of(verb, action) == condition) for verb, action in actions_of(call)]
    kept = [
        {verb: _unconditional(action) if hit else action}
        for verb, action, hit in actions
        if not (hit and verb == "ConditionCheck")
    ]
    if any(hit for *_, hit in actions):
        call.rewrite(kept[0]["Update"] if call.operation == "UpdateItem" else call.body | {"TransactItems": kept})


def without(condition):
    return wiretap.intercept(partial(take_out, condition))


@pytest.fixture(scope="module")
def conditions(contest):
    """Each, with the writes that have it and the address that it guards there."""
    found = defaultdict(list)
    for write in WRITES:
        for verb, action in contest.footprint(write):
            found[condition_of(verb, action)].append((write, address_of(action)))
    del found[None]
    return found


def test_a_race_test_fails_without_any_one_condition(contest, conditions):
    def is_caught(condition, first, second):
        expected = contest.in_turn(second, first)
        with without(condition):
            return contest.racing(first, second) != expected

    def races_over(condition):
        places = conditions[condition]
        return ((first, second) for first, address in places for second in WRITES if address in contest.changes(second))

    caught = {
        each for each in conditions.keys() - SECOND_GUARDS if any(is_caught(each, *race) for race in races_over(each))
    }
    surprises = (conditions.keys() - caught) ^ SECOND_GUARDS
    assert not surprises, "; ".join(sorted(surprises))


@pytest.mark.parametrize("condition", sorted(SECOND_GUARDS))
def test_a_second_guard_stops_a_commit_over_a_row_changed_by_hand(contest, conditions, engine_client, condition):
    def first_commit_lands(missing):
        statuses = []

        def change_the_row(call):
            if call.operation != "TransactWriteItems" or statuses:
                return None
            pk, sk = next(
                address_of(action) for verb, action in actions_of(call) if condition_of(verb, action) == condition
            )
            client, table, key = engine_client("dynamodb"), settings().table_name, {"pk": {"S": pk}, "sk": {"S": sk}}
            original = client.get_item(TableName=table, Key=key).get("Item")
            client.put_item(TableName=table, Item=key | {"rev": {"S": "by hand"}})
            take_out(missing, call)
            answer = call.send()
            statuses.append(answer.status_code)
            client.delete_item(TableName=table, Key=key)
            if original:
                client.put_item(TableName=table, Item=original)
            return answer

        with undone(), wiretap.intercept(change_the_row):
            WRITES[conditions[condition][0][0]](contest)
        return statuses == [200]

    assert (first_commit_lands("nothing"), first_commit_lands(condition)) == (False, True)


def test_a_stamp_of_last_use_does_not_bring_a_swept_key_back(own_stack, team):
    project = team.project()
    key = team.key(project)

    def delete_and_sweep():
        team.owner.delete(f"/v1/projects/{project}").ok()
        stage.run_worker(own_stack)

    with wiretap.before("UpdateItem", delete_and_sweep):
        key.verify()
    assert not any(dynamo.query(project))


@pytest.mark.parametrize(("missing", "harm"), [("nothing", False), ("Update answer, guarded", True)])
def test_amending_a_stored_answer_does_not_bring_it_back(own_stack, team, missing, harm):
    project = team.project()
    sender = team.key(project, role="admin").sending(idempotency_key="once")

    def delete_and_sweep(call):
        if call.service == "sesv2":
            team.owner.delete(f"/v1/projects/{project}").ok()
            stage.run_worker(own_stack)

    with wiretap.intercept(delete_and_sweep), without(missing):
        team.invite(new_email(), "member", project, by=sender)
    assert any(dynamo.query(project, "answer#")) is harm
