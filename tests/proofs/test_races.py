"""A race must end exactly as if the two writes had come one after the other: the same answers, the same rows."""

import random

import pytest

from tests.proofs.writes import WRITES
from tests.support.undo import undone
from tests.support.wiretap import wiretap

pytestmark = pytest.mark.usefixtures("no_pauses")
_RIVALS_IN_CI = 10  # the pairs grow as the square of the writes


def assert_in_some_order(contest, raced, first, second):
    """An answer may show what it only read as it was a moment ago, so here its status is compared and not its body."""
    second_first = contest.in_turn(second, first)
    if raced != second_first:
        first_first = contest.in_turn(first, second)
        statuses = [second_first.answers[1][0], first_first.answers[0][0]]
        assert raced.rows in (second_first.rows, first_first.rows), f"{second} inside {first}"
        assert raced.answers[1][0] in statuses, f"{second} inside {first}"


@pytest.mark.parametrize("first", WRITES)
def test_a_write_that_lands_between_anothers_read_and_commit_comes_first(contest, soak, first):
    rivals = [each for each in WRITES if contest.share_a_rule(first, each)]
    sample = {first, *random.Random(first).sample(rivals, min(len(rivals), _RIVALS_IN_CI))}
    for second in WRITES if soak else sorted(sample):
        if second in rivals:
            assert contest.racing(first, second) == contest.in_turn(second, first), f"{second} inside {first}"
        elif soak:
            assert_in_some_order(contest, contest.racing(first, second), first, second)


@pytest.mark.parametrize("first", WRITES)
def test_a_write_that_lands_between_two_reads_of_another_breaks_nothing(contest, soak, cold_start, first):
    rivals = [each for each in WRITES if contest.share_a_rule(first, each)]
    assert_sound_between_reads(contest, cold_start, first, rivals if soak else random.Random(first).sample(rivals, 1))


def assert_sound_between_reads(contest, cold_start, first, rivals):
    cold_start()
    with undone(), wiretap.record() as calls:
        WRITES[first](contest)
    for second in rivals:
        for nth in range(2, [call.operation for call in calls].index("TransactWriteItems") + 1):
            cold_start()
            assert_in_some_order(contest, contest.racing(first, second, before_call=nth), first, second)


@pytest.mark.parametrize(("first", "second"), [("rotate", "transfer_project"), ("change_org_slug", "change_org_slug")])
def test_a_request_that_is_allowed_before_and_after_another_is_not_refused_in_between(
    contest, cold_start, first, second
):
    cold_start()
    assert [status for status, _ in contest.racing(first, second, before_call=2).answers] == [200, 200]


@pytest.mark.parametrize(
    ("first", "second"),
    [("join_through_sso", "join_through_sso"), ("activate_sso", "delete_whole_org"), ("mint_by_guest", "erase_user")],
)
def test_a_request_does_not_fail_on_a_state_that_never_was(contest, cold_start, first, second):
    assert_sound_between_reads(contest, cold_start, first, [second])
