"""One org on the edge of every rule, and the means to make any two writes race in it."""

from dataclasses import replace
from functools import cache, partial

from tenantry.access.credentials.operators import as_operator
from tenantry.access.requests import Request, RequestContext, decide
from tenantry.base.errors import Refusal
from tenantry.features.operator.orgs import enter_org
from tenantry.features.sso import connections, domains, signing_in
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed
from tenantry.features.webhooks import delivering
from tenantry.features.webhooks.posting import Outcome
from tenantry.records.enterprise.connections import sso_of
from tenantry.records.enterprise.sign_in_rules import rules_at
from tenantry.records.stage.webhooks import delivery_at, webhook_at
from tenantry.table.transaction import Transaction
from tests.proofs.effects import Baseline
from tests.proofs.writes import WRITES
from tests.support.client import Answer
from tests.support.enterprise import Company
from tests.support.logins import connect_login
from tests.support.mail import open_mailbox
from tests.support.oauth import RESOURCE, new_agent, new_app
from tests.support.saml import SamlIdp
from tests.support.undo import actions_of, address_of, undone
from tests.support.webhooks import WEBHOOKS, webhook_with_a_delivery
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, add_second_factor, new_email, new_root_key, new_team, prove_email


class Contest:
    def __init__(self, api):
        self.api, self.team, self.small = api, new_team(api).upgrade("hobby"), new_team(api)
        team, self.owner, self.outsider = self.team, self.team.owner, self.small.owner
        self.admin, self.maker, self.member = team.join("admin"), team.join("admin"), team.join("member")
        self.target = self.maker.post("/v1/projects", {"name": "Target", "slug": "target"}).ok(201)["id"]
        self.spare, self.live = team.project(), team.project(environment="live")
        team.project(), team.project()  # six of seven
        self.guest = team.join("admin", self.target)
        team.override(self.member, "admin", self.target)
        self.org_key, self.pinned = team.key(role="owner"), team.key(self.target, role="admin")
        self.newcomer = new_email()
        prove_email(self.member)
        self.invites = {
            "org": team.invite(self.outsider.email, "member", by=self.admin),
            "project": team.invite(self.outsider.email, "viewer", self.target, by=self.admin),
            "by key": team.invite(self.guest.email, "viewer", self.spare, by=self.org_key),
            "member": team.invite(self.member.email, "viewer", self.spare),
            "newcomer": team.invite(self.newcomer, "member", self.target, by=self.guest),
            "small": self.small.invite(self.member.email, "member"),
        }
        self.small.let_in(self.guest, "member")
        with open_mailbox() as mails_to:
            api.post("/v1/auth/password-reset", {"email": self.admin.email}).ok(202)
            for person in (self.member, self.maker):
                person.post("/v1/me/email", {"email": self.newcomer, "password": PASSWORD}).ok(202)
        self.change_tokens = [mail.token for mail in mails_to(self.newcomer)]
        self.reset_token = mails_to(self.admin.email)[0].token
        self.org, self.project = f"/v1/orgs/{team.id}", f"/v1/projects/{self.target}"
        self.platform = f"/platform{self.project}"
        prove_email(self.owner), prove_email(self.outsider)
        self.connect(self.outsider, "spare")
        self.spare_login = self.outsider.every("/v1/me/logins")[1]["id"]
        self.recovery_codes = add_second_factor(self.owner)[1]
        self.root, self.managed = new_root_key(api), f"/v1/operator/orgs/{team.id}"
        self.root.apply(plans={"legacy": {}}, mcp={"resources": [RESOURCE]})
        self.agent, self.admins_app = new_agent(api), new_app(api).acting_for(self.admin)
        self.agents_tokens = self.agent.tokens(self.member, {"project_id": self.spare})
        self.agents_grant, self.apps_grant = (
            each.every("/v1/me/grants")[0]["id"] for each in (self.member, self.admin)
        )
        self._set_up_sso()
        self.root.set(
            team, tier="hobby", limits={"members": 6, "sso": True, "scim": True}, external_id="held", billing_id="held"
        )  # five of six
        webhook_id, self.delivery = webhook_with_a_delivery(self.root, team)
        self.webhook = f"{WEBHOOKS}/{webhook_id}"
        tried = Transaction().need(delivery_at(self.delivery)), Transaction().need(webhook_at(webhook_id))
        self.record_a_410 = partial(delivering._record, *tried, Outcome(410, None), "request")
        for _ in range(8):  # nine of ten
            self.add_webhook().ok(201)
        self.baseline = Baseline()
        self.in_turn, self.footprint = cache(self._in_turn), cache(self._footprint)

    def _set_up_sso(self):
        self.company = Company(self.team, "example.com")
        self.directory, email = self.company.turn_on_scim(), new_email()
        self.entries = {
            "member": self.directory.add_user(self.member.email),
            "newcomer": self.directory.add_user(email),
        }
        self.group = self.directory.add_group("Admins", *self.entries.values())
        prove_email(self.guest)
        self.entries["in no group"] = self.directory.add_user(self.guest.email)  # so its delete is one transaction
        self.owner.put(f"{self.org}/scim-roles", {self.group: "member"}).ok()
        connection_id = Transaction().need(rules_at(self.team.id)).connection_id
        self._assertion = Assertion(f"{connection_id}_0", self.team.id, "subject", email, None, {})
        self.company.idp = SamlIdp()
        self.company.connect()
        untested = sso_of(Transaction(), self.team.id).untested
        self._test_assertion = replace(self._assertion, attempt_id=f"{untested['id']}_0")

    def racing(self, first, second, *, before_call=None):
        """`second` runs whole just before `first` commits, or before its nth call. Answers come as `in_turn`'s do."""
        with undone() as changes:
            with wiretap.before(before_call or "TransactWriteItems", lambda: WRITES[second](self)) as rival:
                answer = WRITES[first](self)
            return self.baseline.effect([*rival, answer], changes())

    def _in_turn(self, *names):
        with undone() as changes:
            answers, changed = [WRITES[name](self) for name in names], changes()
        assert self.baseline.breaches(changed) == [], names
        return self.baseline.effect(answers, changed)

    def _footprint(self, name):
        """The actions of its transaction when it runs alone."""
        with undone(), wiretap.record() as calls:
            assert WRITES[name](self).status < 300, name
        (commit,) = (call for call in calls if call.operation == "TransactWriteItems")
        return actions_of(commit)

    def changes(self, name):
        return {address_of(action) for verb, action in self.footprint(name) if verb != "ConditionCheck"}

    def share_a_rule(self, first, second):
        return any(address_of(action) in self.changes(second) for _, action in self.footprint(first))

    def accept(self, person, invite):
        return person.post("/v1/invites/accept", {"token": self.invites[invite]["token"]})

    def reset(self, **more):
        return self.api.post(
            "/v1/auth/password-reset/confirm", {"token": self.reset_token, "password": PASSWORD, **more}
        )

    def connect(self, person, subject):
        return self.command(connect_login, person, subject)

    def verify_domain(self, team):
        return self.command(
            as_operator, lambda each: domains.verify_by_hand(enter_org(each, team.id), "wanted.example")
        )

    def arrive(self):
        """From where an assertion has been accepted."""
        request = Request("id", "arrive", "127.0.0.1", "")
        return self.command(decide, request, lambda tx: signing_in.arrive(RequestContext(tx, request), self._assertion))

    def activate_sso(self):
        """The test of a second connection passes, from where its assertion has been accepted."""
        return self.command(
            as_operator, lambda each: connections.pass_test(enter_org(each, self.team.id), self._test_assertion)
        )

    def add_webhook(self):
        return self.root.post(WEBHOOKS, {"url": "https://hooks.example.com", "enabled": False})

    def sign_up(self, **fields):
        return self.api.post("/v1/auth/signup", {"email": self.newcomer, "password": PASSWORD, **fields})

    def command(self, run, *arguments):
        """What `tenantry admin` does, with an answer like a request's."""
        try:
            run(*arguments)
        except Refusal as refusal:
            return Answer(refusal.code.status, {}, b"")
        except SignInFailed:
            return Answer(401, {}, b"")
        return Answer(200, {}, b"")
