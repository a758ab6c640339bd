"""Every page of the dashboard, empty and full, and every kind of dialog. Each stop yields its name."""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta

import pyotp

from tenantry.base.clock import timestamp
from tenantry.records.metering.usage import Place, addition_of, new_usage
from tenantry.table import dynamo
from tests.browser.driving import click, fill, follow, in_dialog, open_menu, sign_in
from tests.dashboard.test_providers import CLIENT, tokens_with
from tests.support.providers import OidcProvider
from tests.support.world import PASSWORD, new_email, new_team, prove_email, sign_up

_SECTIONS = ("overview", "api-keys", "usage", "members", "audit", "settings")
_PRODUCT = {
    "name": "Acme",
    "color": "#0f766e",
    "docs_url": "https://acme.example/docs",
    "example_url": "https://api.acme.example/v1/jobs",
    "support_url": "mailto:help@acme.example",
    "key_options": ["allowed_ips", "env_name", "cell_scopes"],
    "plans": {"pro": {"name": "Pro", "members": 10, "monthly_quota": 500_000, "features": ["exports"]}},
    "permissions": {
        "jobs:read": {"role": "viewer", "description": "List and read jobs"},
        "jobs:write": {"role": "member", "description": "Start and cancel jobs"},
        "files:read": {"role": "viewer", "description": "Download results"},
    },
}


def _send(page, button, **typed):
    fill(page, **typed)
    with page.expect_navigation():
        click(page, button)


def _visit(page, prefix, project):
    for section in ("projects", "plan", *_SECTIONS):
        page.goto(f"/dashboard/{section}")
        yield f"{prefix} org {section}"
    for section in _SECTIONS:
        page.goto(f"/dashboard/projects/{project}/{section}")
        yield f"{prefix} project {section}"


def signed_out(page, api, root, mailbox, configure):
    team = new_team(api, org_name="Northwind")
    api.post("/v1/auth/password-reset", {"email": team.owner.email}).ok(202)
    for name, address in {
        "sign in": "/dashboard/login",
        "forgot password": "/dashboard/forgot-password",
        "reset": f"/dashboard/reset-password?token={mailbox(team.owner.email)[-1].token}",
        "dead reset link": "/dashboard/reset-password?token=used",
        "invite": team.invite(new_email(), "member")["accept_url"],
        "not found": "/dashboard/nowhere",
        "sign up": "/dashboard/signup",
    }.items():
        page.goto(address)
        yield name
    _send(page, "Create account", email=team.owner.email, password=PASSWORD)
    yield "sign up refused"
    page.goto(f"/dashboard/reset-password?token={mailbox(team.owner.email)[-1].token}")
    page.get_by_label("No, someone else").check()
    yield "start fresh"
    configure(OidcIssuer="http://127.0.0.1:1", OidcClientId="unused", MailFrom="")
    for name in ("login", "login/oidc/callback", "forgot-password"):
        page.goto(f"/dashboard/{name}")
        yield f"with a provider and no mail, {name.rpartition('/')[2]}"
    configure(PasswordSignIn="off")
    page.goto("/dashboard/login")
    yield "passwords off"


def own_account(page, api, root, mailbox, configure):
    configure(EmailProof="required")
    email = new_email()
    page.goto("/dashboard/signup")
    _send(page, "Create account", email=email, password=PASSWORD, display_name="Ana Ruiz")
    yield "waiting for proof"
    page.goto("/dashboard/account")
    yield "unproven account"
    page.goto(f"/dashboard/verify-email?token={mailbox(email)[0].token}")
    yield "confirm email"
    _send(page, "Verify my email")
    page.goto("/dashboard/account")
    in_dialog(page, "Set up", "Continue", password=PASSWORD)
    yield "QR code"
    _send(page, "Turn on", code=pyotp.TOTP(page.locator("#secret").inner_text()).now())
    recovery_code = page.locator("#secret").inner_text().split()[0]
    yield "recovery codes"
    click(page, "Change email")
    yield "dialog Change email"
    page.reload()
    _send(page, "Sign out")
    _send(page, "Sign in", email=email, password=PASSWORD)
    yield "code step"
    _send(page, "Sign in", code=recovery_code)
    follow(page, "Settings")
    slug = page.get_by_label("Slug").input_value()
    in_dialog(page, "Delete organization", "Delete permanently", confirm=slug)
    yield "no org"
    follow(page, "Your account")
    yield "account with no org"


def several_logins(page, api, root, mailbox, configure):
    person = new_team(api).owner
    prove_email(person)
    with OidcProvider() as provider:
        configure(OidcIssuer=provider.issuer, OidcClientId=CLIENT)
        there = page.request.get("/dashboard/login/oidc", max_redirects=0).headers["location"]
        page.goto(provider.authorize(there, tokens_with(provider, email=person.email, email_verified=True)))
        yield "connect to an account"
        _send(page, "Sign in and connect", password=PASSWORD)
        page.goto("/dashboard/account")
        yield "account with two logins"


def first_run(page, api, root, mailbox, configure):
    page.goto("/dashboard/signup")
    _send(page, "Create account", email=new_email(), password=PASSWORD, org_name="Northwind")
    yield "first run"
    project = page.locator("#switcher-results a").get_attribute("href").rpartition("/")[2].partition("?")[0]
    yield from _visit(page, "empty", project)
    _send(page, "Live")
    for section in ("projects", "overview", "api-keys"):
        page.goto(f"/dashboard/{section}")
        yield f"empty live {section}"
    page.goto("/dashboard/orgs/new")
    yield "new org"


def busy_org(page, api, root, mailbox, configure):
    team, project = _furnished(api, root)
    sign_in(page, team.owner)
    _send(page, "Live")
    yield from _visit(page, "full", project)
    page.goto("/dashboard/usage?days=90")
    page.get_by_text("Show as a table").click()
    page.locator(".day").last.focus()
    yield "90 days"
    page.goto("/dashboard/api-keys")
    page.get_by_label("Select Storefront").check(), page.get_by_label("Select Mobile app").check()
    open_menu(page, "EU exports")
    yield "selection and row menu"
    _send(page, "Revoke selected")
    yield "dialog Revoke selected"
    for address, openers in {
        "/dashboard/projects": ("Create project", "Delete: Production", "Make default: Production"),
        "/dashboard/members": ("Invite", "Make owner: Kit Vale", "Remove: Kit Vale"),
        "/dashboard/api-keys": ("Create key", "Rotate: Storefront"),
    }.items():
        for opener in openers:
            page.goto(address)
            if row := opener.partition(": ")[2]:
                open_menu(page, row).get_by_label(opener.replace(":", ""), exact=True).click()
            else:
                click(page, opener)
            page.get_by_role("dialog").wait_for()
            yield f"dialog {opener.replace(':', '')}"
    page.goto(f"/dashboard/projects/{project}/api-keys")
    click(page, "Create key")
    page.get_by_label("Restricted").check()
    page.get_by_text("More options").click()
    yield "dialog Create key, unfolded"
    for name, query in {"all keys": "status=all", "key elsewhere": "q=old", "no key": "q=nothing"}.items():
        page.goto(f"/dashboard/projects/{project}/api-keys?{query}")
        yield name
    page.goto(f"/dashboard/projects/{project}/members?open=override")
    yield "dialog Add member"
    page.goto(f"/dashboard/projects/{project}/members")
    page.locator("#project-switcher summary").click()
    yield "switcher"
    page.goto(f"/dashboard/projects/{project}/api-keys")
    follow(page, "Storefront")
    yield "key"
    click(page, "Edit")
    yield "dialog Edit"
    page.goto(f"/dashboard/projects/{project}/api-keys")
    in_dialog(page, "Create key", "Create", name="Search indexer")
    yield "new key"
    follow(page, "Settings")
    _send(page, "Save changes", envs="staging")
    yield "env in use"


def _furnished(api, root):
    root.apply(**_PRODUCT)
    team = new_team(api, email="ana@northwind.example", org_name="Northwind", display_name="Ana Ruiz").upgrade("pro")
    project = team.project(name="Production", slug="production", environment="live")
    team.project(name="Staging", slug="staging")
    people = {}
    for name, role, scope in (
        ("Kit Vale", "admin", None),
        ("Lou Chen", "member", None),
        ("Sam Oduya", "viewer", project),
    ):
        email = f"{name.split()[0].lower()}@northwind.example"
        token = team.invite(email, role, scope)["token"]
        people[name], _ = sign_up(api, email=email, display_name=name, invite_token=token)
    team.override(people["Lou Chen"], "admin", project)
    team.invite("noor@example.com", "admin"), team.invite("audit@example.com", "viewer", project)
    team.owner.patch(f"/v1/projects/{project}", {"monthly_quota": 250_000}).ok()
    team.owner.delete(f"/v1/api-keys/{team.key(project, name='Old importer').id}").ok()
    paused = team.key(project, name="Nightly backup", allowed_ips=["192.0.2.0/24"])
    team.owner.patch(f"/v1/api-keys/{paused.id}", {"enabled": False}).ok()
    next_week = timestamp(datetime.now(UTC) + timedelta(days=7))
    busy = [
        (team.key(project, name="EU exports", env_name="production", expires_at=next_week), 40),
        (team.rotate(team.key(project, name="Billing worker", by=people["Kit Vale"])), 900),
        (team.key(project, name="Mobile app", permissions=["jobs:*"]), 2100),
        (team.key(project, name="Storefront", permissions=["jobs:read"]), 4800),
    ]
    for key, a_day in busy:
        key.verify().ok()
        _seed_usage(team.id, project, key.id, a_day)
    return team, project


def _seed_usage(org_id, project_id, key_id, a_day):
    dice = random.Random(a_day)
    for ago in range(30):
        day, count = datetime.now(UTC) - timedelta(days=ago), int(a_day * dice.uniform(0.45, 1.3) * (1 - ago / 50))
        days = {f"{day:%Y-%m-%d}": Counter(verifications=count, refused_rate=count // dice.choice((6, 40, 90, 200)))}
        usage = new_usage(Place(org_id, project_id, "live"), key_id, f"{day:%Y-%m}", days)
        dynamo.start_update(*addition_of(usage)).result()


def suspended(page, api, root, mailbox, configure):
    team = new_team(api, org_name="Northwind")
    sign_in(page, team.owner)
    root.set(team, suspended=True)
    page.goto("/dashboard/api-keys")
    yield "suspended org"
    root.patch(f"/v1/operator/users/{team.owner.id}", {"suspended": True}).ok()
    page.reload()
    yield "suspended person"


def awkward_colours(page, api, root, mailbox, configure):
    sign_in(page, new_team(api).owner)
    for color in ("#ffff00", "#ffffff", "#000000", "#777777"):
        root.apply(name="Acme", color=color)
        page.goto("/dashboard/settings")
        yield f"colour {color[1:]}"


TOURS = (signed_out, own_account, several_logins, first_run, busy_org, suspended, awkward_colours)
