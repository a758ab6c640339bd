"""The faults of `test_faults.py`, at every DynamoDB call of every form of the dashboard."""

import re
import time
from copy import copy
from dataclasses import dataclass
from functools import partial

import pyotp
import pytest

from tenantry_functions.dashboard.pages import site
from tests.dashboard.test_providers import CLIENT, way_back
from tests.dashboard.visitor import Visitor
from tests.proofs.faults import timeout
from tests.proofs.test_faults import injected, withstands  # noqa: F401 - a fixture
from tests.support import stage
from tests.support.enterprise import Company
from tests.support.logins import connect_login, support_link
from tests.support.mail import open_mailbox
from tests.support.oauth import AUTHORIZE, LOGOUT, RESOURCE, new_agent, new_app
from tests.support.providers import OidcProvider
from tests.support.saml import SamlIdp
from tests.support.undo import undone
from tests.support.wiretap import wiretap
from tests.support.world import PASSWORD, add_second_factor, new_email, new_root_key, new_team, prove_email, sign_up

pytestmark = pytest.mark.usefixtures("no_pauses")

_PROJECT, _ACCOUNT = "/dashboard/projects/{project}", "/dashboard/account"
_START_FRESH = {"password": PASSWORD, "account": "not mine", "confirm": "start fresh"}

# Who posts, on which page, which action, for which row, and what they type.
FORMS = [
    ("nobody", "/dashboard/signup", "signup", "", {"email": "new@example.com", "password": PASSWORD}),
    ("nobody", "/dashboard/login", "login", "", {"email": "{email}", "password": PASSWORD}),
    ("nobody", "/dashboard/forgot-password", "request", "", {"email": "{email}"}),
    ("nobody", "/dashboard/reset-password?token={reset}", "reset", "", {"password": PASSWORD}),
    ("nobody", "/dashboard/invite?token={to_newcomer}", "signup", "", {"password": PASSWORD}),
    ("nobody", "/dashboard/reset-password?token={reset}", "reset", "", _START_FRESH),
    ("nobody", "/dashboard/reset-password?token={factor_link}", "factor-off", "", {}),
    ("unconnected", "/dashboard/connect", "login", "", {"password": PASSWORD}),
    ("unconnected", "/dashboard/connect", "separate", "", {}),
    ("halfway", "/dashboard/login", "code", "", {"code": "{recovery_code}"}),
    ("owner", "/dashboard/verify-email?token={proof}", "confirm", "", {}),
    ("owner", _ACCOUNT, "resend", "", {}),
    ("owner", _ACCOUNT, "name", "", {"display_name": "Renamed"}),
    ("owner", _ACCOUNT, "email", "", {"email": "new@example.com", "password": PASSWORD}),
    ("owner", _ACCOUNT, "password", "", {"current_password": PASSWORD, "password": "another one"}),
    ("owner", _ACCOUNT, "logout-all", "", {}),
    ("member", _ACCOUNT, "delete", "", {"confirm": "delete my account"}),
    ("member", _ACCOUNT, "remove-login", "{login}", {"password": PASSWORD}),
    ("member", _ACCOUNT, "factor-on", "", {"password": PASSWORD}),
    ("enrolling", f"{_ACCOUNT}/two-step", "confirm", "", {"code": "{app_code}"}),
    ("guarded", _ACCOUNT, "recovery-codes", "", {"password": PASSWORD}),
    ("guarded", _ACCOUNT, "factor-off", "", {"password": PASSWORD, "code": "{recovery_code}"}),
    ("owner", _ACCOUNT, "disconnect", "{grant}", {}),
    ("owner", "/dashboard/agents", "revoke", "{grant}", {}),
    ("owner", AUTHORIZE + "?{agents_request}", "allow", "", {}),
    ("owner", LOGOUT + "?client_id={app}", "sign-out", "", {}),
    ("confirming", "/dashboard/device", "allow", "{user_code}", {}),
    ("confirming", "/dashboard/device", "deny", "{user_code}", {}),
    ("owner", "/dashboard/sso", "add-domain", "", {"domain": "new.example"}),
    ("owner", "/dashboard/sso", "remove-domain", "{domain}", {}),
    ("owner", "/dashboard/sso", "connect", "saml", {"metadata_xml": "{metadata}"}),
    ("owner", "/dashboard/sso", "joining", "", {"default_role": "guest"}),
    ("owner", "/dashboard/sso", "disconnect", "", {}),
    ("owner", "/dashboard/scim", "token", "", {}),
    ("owner", "/dashboard/scim", "turn-off", "", {}),
    ("owner", "/dashboard/scim", "keys", "", {"revoke_keys": "yes"}),
    ("owner", "/dashboard/scim", "roles", "", {"{group}": "admin"}),
    ("owner", "/dashboard/scim", "revoke", "{leavers_key}", {}),
    ("strict owner", "/dashboard/sso", "policy", "", {"sign_in_policy": "two_factor"}),
    ("strict owner", "/dashboard/members", "exempt", "{barred}", {"exempt": "yes"}),
    ("barred", "/dashboard/step-up?org={strict_org}", "leave", "", {}),
    ("barred", "/dashboard/step-up?org={strict_org}", "factor-on", "", {"password": PASSWORD}),
    ("unlinked", "/dashboard/login/sso/link", "login", "", {"password": PASSWORD}),
    ("unlinked", "/dashboard/login/sso/link", "start-fresh", "", {"confirm": "start fresh"}),
    ("outsider", "/dashboard/invite?token={to_outsider}", "accept", "", {}),
    ("outsider", "/dashboard/settings", "delete", "", {"confirm": "{outsiders_slug}"}),
    ("member", "/dashboard/settings", "leave", "", {}),
    ("owner", "/dashboard/settings", "logout", "", {}),
    ("owner", "/dashboard/settings", "general", "", {"slug": "renamed"}),
    ("owner", "/dashboard/orgs/new", "create", "", {"name": "Second"}),
    ("owner", "/dashboard/projects", "create", "", {"name": "New", "slug": "new"}),
    ("owner", "/dashboard/projects", "rename", "{project}", {"slug": "renamed"}),
    ("owner", "/dashboard/projects", "promote", "{project}", {}),
    ("owner", "/dashboard/projects", "delete", "{project}", {"confirm": "target"}),
    ("owner", "/dashboard/members", "invite", "", {"email": "new@example.com"}),
    ("owner", "/dashboard/members", "revoke", "{invite}", {}),
    ("owner", "/dashboard/members", "role", "{member}", {"role": "admin"}),
    ("owner", "/dashboard/members", "remove", "{member}", {}),
    ("owner", "/dashboard/members", "transfer", "{member}", {"confirm": "{slug}"}),
    ("owner", f"{_PROJECT}/settings", "environment", "{project}", {"environment": "live"}),
    ("owner", f"{_PROJECT}/settings", "general", "", {"envs": "eu"}),
    ("owner", f"{_PROJECT}/members", "override", "{member}", {"role": "viewer"}),
    ("owner", f"{_PROJECT}/members", "reset", "{member}", {}),
    ("owner", f"{_PROJECT}/members", "remove", "{member}", {}),
    ("owner", f"{_PROJECT}/members", "transfer", "{member}", {"confirm": "target"}),
    ("member", f"{_PROJECT}/members", "role", "{member}", {"role": "viewer"}),
    ("owner", f"{_PROJECT}/api-keys", "mint", "", {"name": "New"}),
    ("owner", f"{_PROJECT}/api-keys", "rotate", "{key}", {}),
    ("owner", f"{_PROJECT}/api-keys", "revoke", "{key}", {}),
    ("owner", "/dashboard/api-keys/{key}", "edit", "{key}", {"name": "Renamed"}),
    ("owner", "/dashboard/api-keys/{key}", "disable", "{key}", {}),
    ("owner", "/dashboard/api-keys/{disabled_key}", "enable", "{disabled_key}", {}),
]


class Scene:
    def __init__(self, api, provider):
        self.team = team = new_team(api).upgrade()
        other = new_team(api)
        project, member = team.project(slug="target"), team.join("member")
        team.override(member, "admin", project)
        self.members_key = team.key(project, by=member)
        disabled = team.key()
        team.owner.patch(f"/v1/api-keys/{disabled.id}", {"enabled": False}).ok()
        with open_mailbox() as mails_to:
            api.post("/v1/auth/password-reset", {"email": team.owner.email}).ok(202)
            team.owner.post("/v1/auth/verify-email/resend").ok(202)
        reset, proof = mails_to(team.owner.email)
        guarded = team.join("member")
        prove_email(member), prove_email(guarded)
        connect_login(member, "spare")
        namesake = api.using(
            provider.token(sub="namesake", iat=int(time.time()), email=member.email, email_verified=True)
        )
        namesakes_id = namesake.get("/v1/me/export").ok()["user"]["id"]
        totp = pyotp.TOTP(namesake.post("/v1/me/totp").ok()["secret"])
        namesake.post("/v1/me/totp/confirm", {"code": totp.now()}).ok()
        new_root_key(api).apply(mcp={"resources": [RESOURCE]})
        agent, app = new_agent(api), new_app(api, uses_device_flow=True)
        app.tokens(team.owner), agent.tokens(team.owner)
        to_newcomer = team.invite(new_email(), "member")
        self.blanks = {
            "project": project,
            "slug": team.slug,
            "email": team.owner.email,
            "member": member.id,
            "key": self.members_key.id,
            "disabled_key": disabled.id,
            "invite": to_newcomer["id"],
            "to_newcomer": to_newcomer["token"],
            "to_outsider": team.invite(other.owner.email, "member")["token"],
            "outsiders_slug": other.slug,
            "reset": reset.token,
            "proof": proof.token,
            "app": app.id,
            "agents_request": agent.url().partition("?")[2],
            "grant": team.owner.every("/v1/me/grants")[0]["id"],
            "login": member.every("/v1/me/logins")[1]["id"],
            "factor_link": support_link(namesakes_id, removes_second_factor=True).partition("=")[2],
        }
        people = {"owner": team.owner, "member": member, "outsider": other.owner}
        self.visitors = {who: Visitor(api).signed_in(each) for who, each in people.items()} | {"nobody": Visitor(api)}
        self.visitors["unconnected"] = stranger = Visitor(api)
        stranger.get(way_back(stranger, provider, sub="new", email=member.email, email_verified=True))
        spent, self.blanks["recovery_code"], *_ = add_second_factor(guarded)[1]
        halfway = Visitor(api).get("/dashboard/login").submit("login", email=guarded.email, password=PASSWORD)
        self.visitors["guarded"] = halfway.submit("code", code=spent).visitor
        login, account = Visitor(api).get("/dashboard/login"), self.visitors["member"].get(_ACCOUNT)
        self._set_up_sso(api)
        self._device_app = app
        self._second_steps = {
            "halfway": login.submit("login", email=guarded.email, password=PASSWORD),
            "enrolling": account.submit("factor-on", password=PASSWORD),
        }

    def _set_up_sso(self, api):
        company, strict = Company(self.team), Company(new_team(api))
        leaver, barred, squatter = company.invited("admin"), strict.invited(), sign_up(api, email=strict.email())[0]
        self.blanks["leavers_key"] = self.team.key(by=leaver).id
        self.team.remove(leaver)
        prove_email(strict.owner), add_second_factor(strict.owner)
        strict.require("sso").ok()
        strict.owner.patch(f"{strict.org}/members/{barred.id}", {"sso_exempt": True}).ok()
        self.visitors |= {"strict owner": Visitor(api).holding(strict.owner), "barred": Visitor(api).holding(barred)}
        self._arrive_unlinked = lambda: strict.arrive(squatter.email).visitor
        self.blanks |= {"domain": company.domain, "metadata": SamlIdp().metadata(), "strict_org": strict.team.id}
        self.blanks |= {"group": company.turn_on_scim().add_group("Admins"), "barred": strict.invited().id}

    def filled_in(self, who, address, do, target, typed):
        """Returns a function that posts the form, each time from the browser as it was."""
        if who == "confirming":  # only now, since a device code soon expires
            self.blanks["user_code"] = code = self._device_app.call("device").ok()["user_code"]
            self._second_steps[who] = self.visitors["owner"].get(address).submit("code", user_code=code)
        if who == "unlinked":
            self.visitors[who] = self._arrive_unlinked()
        blanks = self.blanks | {"app_code": pyotp.TOTP(self._second_steps["enrolling"].secret).now()}
        target = target.format_map(blanks)
        page = self._second_steps.get(who) or self.visitors[who].get(address.format_map(blanks)).opening(do, target)
        fields = page.form(do, target) | {
            name.format_map(blanks): value.format_map(blanks) for name, value in typed.items()
        }
        return partial(_post, page.visitor, fields.pop("action") or page.url, fields)


@dataclass
class Posted:
    """A page's answer, with what `withstands` looks at in one of the API's."""

    status: int
    headers: dict
    json: list

    @property
    def outcome(self):
        return (self.status, "unavailable") if self.status == 503 else self.status


def _post(visitor, address, fields):
    twin = copy(visitor)
    twin.cookies = dict(visitor.cookies)
    answer = twin.post(address, fields, follow=False).answer
    cookies = sorted(cookie.partition("=")[0] for cookie in answer.cookies)
    return Posted(answer.status, answer.headers, [answer.headers.get("location", "").partition("?to=")[0], cookies])


@pytest.fixture(scope="module")
def scene(api):
    with OidcProvider() as provider:
        params = {"OidcIssuer": provider.issuer, "OidcAudience": provider.AUDIENCE, "OidcClientId": CLIENT}
        with stage.own_table(RateLimitPerMinute="100000000", **params):
            yield Scene(api, provider)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: f"{form[2]} at {form[1]}")
def test_a_form_gives_the_right_answer_or_503_and_changes_at_most_once(scene, withstands, form):  # noqa: F811
    posted = withstands(scene.filled_in(*form))
    assert posted.status == 303
    assert not posted.headers["location"].startswith("/dashboard/login?next=")


def _without_names(pattern):
    return re.sub("{.*?}", "{}", pattern)


def test_every_form_is_listed():
    def handler_of(page, do):
        return page.actions[do].handler

    def page_of(address, do):
        path = {"logout": "/dashboard/login", "environment": "/dashboard"}.get(do, address.partition("?")[0])
        return next(page for page in site.pages if _without_names(path) in map(_without_names, page.paths))

    listed = {handler_of(page_of(address, do), do) for _, address, do, _, _ in FORMS}
    every = {handler_of(page, do) for page in site.pages for do in page.actions}
    only_read = {"switch_org", "start_connecting", "give_code", "deny", "use_another_account"}
    only_read.add("revoke_selected")  # it commits once for each key, and has a test of its own below
    only_read.add("verify_domain")  # its write is that of the route, and it needs a DNS server
    assert {handler.__name__ for handler in every - listed} == only_read


def states_after_failing_midway(post, state, cold_start, final):
    """A form that commits more than once may stop between two commits. Sent again, it must finish."""
    cold_start()
    with undone(), wiretap.record() as calls:
        post()
    seen = set()
    for nth in range(1, len(calls) + 1):
        cold_start()
        with undone():
            with injected(timeout, nth, lasting=True):
                first = post()
            seen.add(state())
            last = post() if first.status == 503 else first
            assert (last.status, state()) == (303, final)
    return seen


def test_a_removal_that_fails_midway_keeps_the_person_until_their_keys_are_revoked(scene, cold_start):
    post = scene.filled_in("owner", "/dashboard/members", "remove", "{member}", {"revoke": "{key}"})

    def state():
        return scene.members_key.verify().status, scene.blanks["member"] in scene.team.roles_on(scene.team.default)

    seen = states_after_failing_midway(post, state, cold_start, final=(401, False))
    assert seen == {(200, True), (401, True), (401, False)}


def test_revoking_several_keys_never_says_that_it_is_done_before_it_is(scene, cold_start):
    address = "/dashboard/api-keys?open=revoke-selected&selected={key}&selected={disabled_key}"
    post = scene.filled_in("owner", address, "revoke-selected", "", {})

    def state():
        keys = (scene.team.owner.get(f"/v1/api-keys/{scene.blanks[name]}").ok() for name in ("key", "disabled_key"))
        return sum(key["status"] == "revoked" for key in keys)

    assert states_after_failing_midway(post, state, cold_start, final=2) == {0, 1, 2}
