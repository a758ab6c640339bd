import os
import signal

import pytest

from tests.support.server import UNLIMITED_SIGN_INS, Server, eventually
from tests.support.webhooks import WEBHOOKS, Receiver, silence
from tests.support.world import new_team


def hook(root, receiver):
    return root.post(WEBHOOKS, {"url": receiver.url, "events": ["project.created"]}).ok(201)


def test_serve_prints_an_event_and_delivers_it_past_an_endpoint_with_a_backlog(server, root, team):
    root.set(team, tier="enterprise")
    with Receiver(silence) as slow, Receiver() as good:
        hooks = [hook(root, slow)]
        for _ in range(25):
            team.project()
        hooks.append(hook(root, good))
        project = team.project()
        eventually(lambda: project in good.targets())
        assert project not in slow.targets()
        for each in hooks:
            root.delete(f"{WEBHOOKS}/{each['id']}").ok()
    assert good.events(hooks[1]["secret"])[0]["type"] == "project.created"
    assert server.output.count(f"Event project.created {project} by {team.owner.id}") == 1


@pytest.mark.proof
def test_no_event_is_lost_across_kill_9(tmp_path):
    with Receiver() as down:
        pass
    with Server(tmp_path / "data", *UNLIMITED_SIGN_INS) as server:
        root, team = server.new_root_key(), new_team(server.api)
        made, tried = hook(root, down), team.project()
        eventually(lambda: [each for each in root.every(f"{WEBHOOKS}/{made['id']}/deliveries") if each["attempts"]])
        unseen = team.project()  # the worker has most likely not heard of it
        os.killpg(server.process.pid, signal.SIGKILL)
    with Receiver(port=down.port) as receiver, Server(tmp_path / "data"):
        eventually(lambda: receiver.targets() == {tried, unseen})
    assert receiver.events(made["secret"])
