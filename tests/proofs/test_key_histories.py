"""Random histories in which keys, people and the operator act on keys. Nobody may come by more than the model gives."""

from argparse import Namespace
from dataclasses import replace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from tenantry_cli.admin.check import check
from tests.proofs import key_model as model
from tests.proofs.test_state_machine import pick
from tests.support.world import hashed, new_slug, new_team

YEARS = ("2098-01-01T00:00:00.000Z", "2099-01-01T00:00:00.000Z")
CONTROLS = (
    {},
    *({"expires_at": each} for each in (None, *YEARS)),
    *({"permissions": each} for each in (None, [], ["jobs:read"], ["jobs:*"], ["billing:read"])),
    *({"allowed_ips": each} for each in (None, model.ANYWHERE, model.ELSEWHERE)),
    *({"rate_limit_per_minute": each} for each in (None, 5000, 6000)),
)

picks = st.integers(0, 7)
# A key that acts is named by its place, and by whether it shows its newest secret.
actors = st.sampled_from(("owner", "admin", "member")) | st.tuples(picks, st.sampled_from((0, 0, 0, 1)))
controls = st.sampled_from(CONTROLS)
roles = st.sampled_from(("owner", "admin", "admin", "member", "viewer"))
projects = st.sampled_from(("first", "first", "second", "live"))


class KeyHistories(RuleBasedStateMachine):
    def __init__(self, api, root):
        super().__init__()
        self.api, self.root, self.team = api, root, (team := new_team(api))
        self.people = {"owner": team.owner, "admin": team.join("admin"), "member": team.join("member")}
        self.projects = {"first": team.default, "second": team.project(), "live": team.project(environment="live")}
        self.keys, self.imported, self.suspended = [], [], False
        for role, project, fields in (
            ("owner", None, {}),
            ("admin", None, {"expires_at": YEARS[0]}),
            ("owner", "first", {"permissions": ["jobs:read"]}),
            ("admin", "first", {}),
        ):
            self.mint("owner", role, project, fields)

    def cast(self, actor):
        if actor in self.people:
            return model.Person(actor), self.people[actor]
        key = pick(self.keys, actor[0])
        secret = pick(key.secrets, actor[1])
        return model.Holder(key, secret), self.api.using(secret)

    def agree(self, allowed, answer):
        assert answer.status // 100 == (2 if allowed else 4), answer.body
        return allowed

    @rule(actor=actors, role=roles, project=projects | st.none(), fields=controls)
    def mint(self, actor, role, project, fields):
        (who, client), key = (
            self.cast(actor),
            model.Key(role, project, model.ENVIRONMENT_OF.get(project, "test"), **fields),
        )
        place = {"project_id": self.projects.get(project), "environment": key.environment}
        answer = client.post("/v1/api-keys", {"name": key.name, "role": role, **place, **fields})
        if self.agree(who.may_issue(key, self.suspended) and key.is_sound(), answer):
            self.keys.append(replace(key, id=answer.json["id"], secrets=[answer.json["key"]]))

    @rule(actor=actors, place=picks, fields=controls, more=st.sampled_from(({}, {"enabled": True}, {"enabled": False})))
    def change(self, actor, place, fields, more):
        (who, client), key = self.cast(actor), pick(self.keys, place)
        after = replace(key, **fields, **more)
        answer = client.patch(f"/v1/api-keys/{key.id}", fields | more or {"name": key.name})
        if self.agree(model.may_change(who, key, after, self.suspended), answer):
            vars(key).update(vars(after))

    @rule(place=picks, fields=controls)
    def change_itself(self, place, fields):
        self.change((place, 0), place, fields, {})

    @rule(actor=actors, place=picks, grace=st.sampled_from((0, 3600)))
    def rotate(self, actor, place, grace):
        (who, client), key = self.cast(actor), pick(self.keys, place)
        answer = client.post(f"/v1/api-keys/{key.id}/rotate", {"grace_seconds": grace})
        if self.agree(who.may_issue(key, self.suspended) and not key.revoked, answer):
            key.secrets.append(answer.json["key"])
            key.in_grace = grace > 0

    @rule(actor=actors, place=picks)
    def revoke(self, actor, place):
        (who, client), key = self.cast(actor), pick(self.keys, place)
        if self.agree(who.may_end(key, self.suspended) and not key.revoked, client.delete(f"/v1/api-keys/{key.id}")):
            key.revoked = True

    @rule(role=roles, project=projects)
    def import_a_key(self, role, project):
        key = model.Key(role, project, model.ENVIRONMENT_OF[project], name="Old", secrets=[new_slug()])
        self.imported.append(hashed(key.secrets[0], self.projects[project], role=role))
        *earlier, outcome = self.root.import_keys(*self.imported)  # again, which must revive none of them
        assert [each["id"] for each in earlier] == [each.id for each in self.keys if each.name == "Old"]
        self.keys.append(replace(key, id=outcome["id"]))

    @rule(suspended=st.sampled_from((False, False, False, True)))
    def suspend(self, suspended):
        self.suspended = self.root.set(self.team, suspended=suspended)["suspended"]
        assert self.suspended is suspended

    @invariant()
    def each_secret_holds_exactly_what_it_should(self):
        for key in self.keys:
            for secret in key.secrets[-3:]:
                client = self.api.using(secret).sending(x_tenantry_project=self.projects[key.project or "first"])
                answer = client.get("/v1/verify", ip="203.0.113.9")
                if not key.accepts(secret):
                    answer.refused(401, "unauthorized")
                elif self.suspended or key.allowed_ips == model.ELSEWHERE:
                    answer.refused(403, "org_suspended" if self.suspended else "ip_not_allowed")
                else:
                    assert (answer.ok()["role"], sorted(answer.json["permissions"])) == (key.role, key.holds())


@pytest.fixture
def new_history(own_stack, api, root):
    root.apply(permissions={name: {"role": role} for name, role in model.PERMISSIONS.items()})
    yield lambda: KeyHistories(api, root)
    assert check(Namespace(json=False, restart_sweeps=False, repair=False)) == 0


def test_no_history_gives_a_key_more_than_the_model_does(new_history, soak):
    length = settings(max_examples=150 if soak else 8, stateful_step_count=60 if soak else 40)
    run_state_machine_as_test(new_history, settings=length)


@pytest.mark.parametrize("place", range(4))
def test_each_first_key_tries_every_control(new_history, place):
    """A few random histories can miss the one step that matters, such as a key that puts off its own expiry."""
    history = new_history()
    actor = pick(history.keys, place)
    for fields in reversed(CONTROLS):
        history.mint((history.keys[::-1].index(actor), 0), "admin", "first", fields)
        history.change((history.keys[::-1].index(actor), 0), 0, fields, {})
    for fields in CONTROLS:
        history.change_itself(history.keys[::-1].index(actor), fields)
    history.each_secret_holds_exactly_what_it_should()
