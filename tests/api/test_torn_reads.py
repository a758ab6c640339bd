"""One batch is no snapshot: it can hold one item from before a write, and another from after it."""

import json

from tests.support.wiretap import wiretap


def torn(row, write):
    """The first batch gets that row as it was before `write`, and all else as it is after."""

    def listener(call):
        if call.operation != "BatchGetItem" or done:
            return None
        done.append(True)
        ((table, before),) = json.loads(call.send().content)["Responses"].items()
        write()
        after = json.loads(call.send().content)["Responses"][table]
        items = [item for item in before if item["sk"]["S"] == row] + [item for item in after if item["sk"]["S"] != row]
        return call.answer({"Responses": {table: items}})

    done = []
    return wiretap.intercept(listener)


def test_a_refusal_that_rests_on_one_batch_is_looked_at_again(team):
    heir, path = team.join("admin", team.default), f"/v1/projects/{team.default}"
    heir.get(path).ok()
    # The transfer makes them the owner and deletes their override. The batch sees only the second.
    with torn("project", lambda: team.owner.post(f"{path}/transfer", {"user_id": heir.id}).ok()):
        heir.get(path).ok()


def test_bad_keys_and_floods_get_no_second_look(team, configure, clock):
    clock.to_next_hour()
    revoked, flooding = team.key(team.default), team.key(team.default)
    team.owner.delete(f"/v1/api-keys/{revoked.id}").ok()
    configure(RateLimitPerMinute="2")
    hidden = f"/v1/projects/prj_{'0' * 16}"
    for _ in range(3):
        flooding.get(hidden), flooding.verify()
    for send, status in ((revoked.verify, 401), (flooding.verify, 429), (lambda: flooding.get(hidden), 404)):
        with wiretap.record() as calls:
            assert send().status == status
        batches = [call.body["RequestItems"] for call in calls if call.operation == "BatchGetItem"]
        read = [str(key) for batch in batches for table in batch.values() for key in table["Keys"]]
        assert len(set(read)) == len(read) > 0
