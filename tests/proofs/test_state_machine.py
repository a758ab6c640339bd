"""Random histories over all four surfaces. After every step the product and the model must agree on everything."""

from argparse import Namespace

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from tenantry_cli.admin.check import check
from tests.proofs import model
from tests.support import stage
from tests.support.world import new_slug, new_team

NAMES = ("founder", "second", "third", "fourth")

# Most steps should be allowed, or a history would get nowhere.
actors = st.sampled_from(("owner", "owner", "owner", *NAMES))
actors_or_root = actors | st.just("root")  # which has the rights of the org's owner
people = st.sampled_from(NAMES)
picks = st.integers(0, 5)
slugs = st.sampled_from(("a", "b", "c"))
surfaces = st.sampled_from(("v1", "admin", "platform"))
project_roles = st.sampled_from(("admin", "member", "viewer"))


def pick(things, place):
    """Counted from the newest."""
    return things[-1 - place % len(things)]


class Histories(RuleBasedStateMachine):
    def __init__(self, api, root):
        super().__init__()
        self.api, self.team, self.model = api, new_team(api), model.Org("founder")
        self.model.members |= {"second": "admin", "third": "member"}
        cast = (self.team.owner, self.team.join("admin"), self.team.join("member"), new_team(api).owner)
        self.people = {name: each.sending(x_tenantry_org=self.team.id) for name, each in zip(NAMES, cast, strict=True)}
        self.org, self.model.default.id = f"/v1/orgs/{self.team.id}", self.team.default
        self.root = root.sending(x_tenantry_org=self.team.id)
        self.ever, self.uuids = [self.model.default], {}

    def cast(self, actor, place=0):
        """The actor's name and client, and a project: now and then a deleted one."""
        name = self.model.owner if actor in ("owner", "root") else actor
        client = self.root if actor == "root" else self.people[name]
        return name, client, pick(self.ever if place == 5 else self.model.projects, place)

    def path(self, surface, project):
        if surface == "admin":
            return f"/api/admin/projects/{self.uuids[project]}"
        return f"{'/platform' if surface == 'platform' else ''}/v1/projects/{project.id}"

    def agree(self, allowed, answer):
        assert answer.status // 100 == (2 if allowed else 4), answer.body
        self.model.end_lapsed_invites()
        return allowed

    @rule(actor=actors, slug=slugs, path=st.sampled_from(("/v1/projects", "/api/admin/projects")))
    def create(self, actor, slug, path):
        who, client, _ = self.cast(actor)
        if self.agree(self.model.create(who, slug), client.post(path, {"name": slug, "slug": slug})):
            self.ever.append(self.model.projects[-1])
            self.ever[-1].id = client.every("/v1/projects", slug=slug)[0]["id"]

    @rule(actor=actors, place=picks, surface=surfaces)
    def rename(self, actor, place, surface):
        (who, client, project), name = self.cast(actor, place), new_slug()
        answer = client.request("PUT" if surface == "admin" else "PATCH", self.path(surface, project), {"name": name})
        self.agree(self.model.rename(who, project, name), answer)

    @rule(actor=actors_or_root, place=picks, slug=slugs)
    def change_slug(self, actor, place, slug):
        who, client, project = self.cast(actor, place)
        self.agree(self.model.change_slug(who, project, slug), client.patch(self.path("v1", project), {"slug": slug}))

    @rule(actor=actors_or_root, place=picks)
    def promote(self, actor, place):
        who, client, project = self.cast(actor, place)
        self.agree(self.model.promote(who, project), client.patch(self.path("v1", project), {"is_default": True}))

    @rule(actor=actors, place=picks, surface=surfaces)
    def delete(self, actor, place, surface):
        who, client, project = self.cast(actor, place)
        self.agree(self.model.delete(who, project), client.delete(self.path(surface, project)))

    @rule(actor=actors_or_root, whom=people, role=st.sampled_from(("admin", "member", "guest", None)))
    def set_role_or_remove(self, actor, whom, role):
        (who, client, _), path = self.cast(actor), f"{self.org}/members/{self.people[whom].id}"
        if role:
            self.agree(self.model.set_role(who, whom, role), client.patch(path, {"role": role}))
        else:
            self.agree(self.model.remove(who, whom), client.delete(path))

    @rule(actor=actors, whom=people, place=picks, whole_org=st.booleans())
    def transfer(self, actor, whom, place, whole_org):
        who, client, project = self.cast(actor, place)
        path = self.org if whole_org else self.path("v1", project)
        answer = client.post(f"{path}/transfer", {"user_id": self.people[whom].id})
        self.agree(self.model.transfer(who, whom, None if whole_org else project), answer)

    @rule(actor=actors_or_root, whom=people, place=picks, role=project_roles | st.none())
    def override(self, actor, whom, place, role):
        (who, client, project), user_id = self.cast(actor, place), self.people[whom].id
        path = f"{self.path('v1', project)}/members"
        answer = client.post(path, {"user_id": user_id, "role": role}) if role else client.delete(f"{path}/{user_id}")
        self.agree(self.model.override(who, whom, project, role), answer)

    @rule(actor=actors, whom=people, place=picks)
    def shut_out(self, actor, whom, place):
        who, client, project = self.cast(actor, place)
        answer = client.delete(f"{self.path('platform', project)}/members/{self.people[whom].id}")
        self.agree(self.model.shut_out(who, whom, project), answer)

    @rule(actor=actors, whom=people, place=picks, role=project_roles, to_org=st.booleans())
    def invite(self, actor, whom, place, role, to_org):
        who, client, project = self.cast(actor, place)
        project = None if to_org and role != "viewer" else project
        path = f"{self.path('platform', project)}/invites" if project else "/v1/invites"
        answer = client.post(path, {"email": self.people[whom].email.upper(), "role": role})
        if self.agree(self.model.invite(who, whom, role, project), answer):
            self.model.invites[-1].token = answer.json["token"]

    @precondition(lambda self: self.model.invites)
    @rule(place=picks, surface=st.sampled_from(("/v1", "/platform/v1")))
    def accept(self, place, surface):
        invite = pick(self.model.invites, place)
        answer = self.people[invite.invitee].post(f"{surface}/invites/accept", {"token": invite.token})
        self.agree(self.model.accept(invite), answer)

    @rule(actor=actors, place=picks, role=project_roles | st.just("owner"), way=st.sampled_from(("v1", "ids", "slugs")))
    def mint(self, actor, place, role, way):
        (who, client, project), body = self.cast(actor, place), {"name": "Key", "role": role}
        if way == "v1":
            answer = client.post("/v1/api-keys", body | {"project_id": project.id})
        elif way == "slugs" and project in self.model.projects:
            answer = client.post(f"/{self.team.slug}/{project.slug}/tokens", body)
        else:
            answer = client.post(f"/orgs/{self.team.id}/projects/{project.id}/tokens", body)
        if self.agree(self.model.mint(who, project, role), answer):
            self.model.keys[-1].id = answer.json["id"]
            self.model.keys[-1].secrets.append(answer.json.get("key") or answer.json["token"])

    @rule(actor=actors, place=picks, primary=st.booleans(), act=st.sampled_from(("rotate", "rotate", "revoke")))
    def rotate_or_revoke(self, actor, place, primary, act):
        (who, client, project), minted = self.cast(actor, place), [key for key in self.model.keys if not key.primary]
        key = pick(minted, place) if minted and not primary else self.model.primary_key(project)
        path = f"{self.path('platform', project)}/keys" if key.primary else f"/v1/api-keys/{key.id}"
        if act == "revoke":
            self.agree(self.model.revoke(who, key), client.delete(f"{path}/revoke" if key.primary else path))
        elif self.agree(self.model.rotate(who, key), answer := client.post(f"{path}/rotate")):
            key.secrets.append(answer.json["api_key" if key.primary else "key"])

    @rule(projects=st.integers(1, 4), members=st.integers(2, 5))
    def set_limits(self, projects, members):
        self.root.set(self.team, limits={"projects": projects, "members": members})
        self.model.most_projects, self.model.most_members = projects, members

    @rule(whole_org=st.booleans(), slug=slugs)
    def suspend_for_a_while(self, whole_org, slug):
        """The model hears nothing of it: no change gets through, and lifting it restores everything."""
        _, owner, _ = self.cast("owner")
        path = f"/v1/operator/orgs/{self.team.id}" if whole_org else f"/v1/operator/users/{owner.id}"
        self.root.patch(path, {"suspended": True}).ok()
        answer = owner.post("/v1/projects", {"name": slug, "slug": slug})
        answer.refused(403, "org_suspended" if whole_org else "user_suspended")
        self.root.patch(path, {"suspended": False}).ok()

    @invariant()
    def the_projects_agree(self):
        org, (_, owner, _) = self.model, self.cast("owner")
        facts = ("id", "slug", "name", "is_default", "owner_id")
        assert [tuple(map(each.get, facts)) for each in owner.every("/v1/projects")] == [
            (each.id, each.slug, each.name, each is org.default, self.people[each.owner or org.owner].id)
            for each in org.projects
        ]
        if org.projects[-1] not in self.uuids:
            self.uuids[org.projects[-1]] = owner.get("/api/admin/projects").ok()[-1]["projectId"]

    @invariant()
    def the_roles_agree(self):
        _, owner, _ = self.cast("owner")
        for project in (None, *self.model.projects):
            listed = owner.get(f"{self.path('v1', project) if project else self.org}/members").ok()
            roles = {
                person.id: role for name, person in self.people.items() if (role := self.model.role(name, project))
            }
            assert {each["user_id"]: each["role"] for each in listed["members" if project else "data"]} == roles

    @invariant()
    def exactly_the_right_secrets_work(self):
        for key in self.model.keys:
            working = [secret for secret in key.secrets[-3:] if self.api.using(secret).get("/v1/verify").status == 200]
            assert working == self.model.working_secrets(key)


def test_every_history_agrees_with_the_model_and_leaves_a_sound_table(own_stack, api, root, soak):
    length = settings(max_examples=150 if soak else 8, stateful_step_count=60 if soak else 40)
    run_state_machine_as_test(lambda: Histories(api, root), settings=length)
    for _ in ("before the sweeps", "after them"):
        assert check(Namespace(json=False, restart_sweeps=False, repair=False)) == 0
        stage.run_worker(own_stack)
