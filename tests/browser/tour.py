"""Every page of the dashboard, empty and full, and every kind of dialog. Each stop yields its name."""

from tests.browser.driving import click, fill, follow, in_dialog, sign_in
from tests.support.world import PASSWORD, new_email, new_slug, new_team, sign_up

_SECTIONS = ("api-keys", "members", "audit", "settings")


def _visit(page, prefix, project):
    for section in ("projects", *_SECTIONS):
        page.goto(f"/dashboard/{section}")
        yield f"{prefix} org {section}"
    for section in _SECTIONS:
        page.goto(f"/dashboard/projects/{project}/{section}")
        yield f"{prefix} project {section}"


def signed_out(page, api, root, mailbox):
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
    fill(page, email=team.owner.email, password=PASSWORD)
    with page.expect_navigation():
        click(page, "Create account")
    yield "sign up refused"


def first_run(page, api, root, mailbox):
    page.goto("/dashboard/signup")
    fill(page, email=new_email(), password=PASSWORD, org_name="Northwind")
    with page.expect_navigation():
        click(page, "Create account")
    yield "first run"
    project = api.using(page.locator("#secret").inner_text()).get("/v1/verify").ok()["project_id"]
    yield from _visit(page, "empty", project)
    page.goto("/dashboard/orgs/new")
    yield "new org"


def busy_org(page, api, root, mailbox):
    team, project = _furnished(api)
    sign_in(page, team.owner)
    yield from _visit(page, "full", project)
    for address, openers in {
        "/dashboard/projects": ("Create project", "Delete Staging", "Make default Production"),
        "/dashboard/members": ("Invite", "Make owner Kit Vale", "Remove Kit Vale"),
        f"/dashboard/projects/{project}/api-keys": ("Create key", "Rotate Storefront"),
    }.items():
        for opener in openers:
            page.goto(address)
            page.get_by_role("button", name=opener, exact=True).or_(page.get_by_label(opener, exact=True)).first.click()
            page.get_by_role("dialog").wait_for()
            yield f"dialog {opener}"
    page.reload()
    in_dialog(page, "Create key", "Create", name="Search indexer")
    yield "new key"
    follow(page, "Settings")
    fill(page, envs="staging")
    with page.expect_navigation():
        click(page, "Save changes")
    yield "env in use"


def _furnished(api):
    team = new_team(api, org_name="Northwind", display_name="Ana Ruiz").upgrade("pro")
    project = team.project(name="Production", slug="production", environment="live")
    team.project(name="Staging", slug="staging")
    people = {}
    for name, role, scope in (
        ("Kit Vale", "admin", None),
        ("Lou Chen", "member", None),
        ("Sam Oduya", "viewer", project),
    ):
        email = f"{name.split()[0].lower()}@{new_slug()[:5]}.example"
        token = team.invite(email, role, scope)["token"]
        people[name], _ = sign_up(api, email=email, display_name=name, invite_token=token)
    team.override(people["Lou Chen"], "admin", project)
    team.invite("noor@example.com", "admin"), team.invite("audit@example.com", "viewer", project)
    team.owner.patch(f"/v1/projects/{project}", {"monthly_quota": 250_000}).ok()
    team.owner.delete(f"/v1/api-keys/{team.key(project, name='Old importer').id}").ok()
    team.key(project, name="EU exports", env_name="production", cell_scopes=["eu"], expires_at="2099-06-30T12:00:00Z")
    team.rotate(team.key(project, name="Billing worker", by=people["Kit Vale"])).verify().ok()
    team.key(project, name="Storefront", role="viewer").verify().ok()
    return team, project


def suspended(page, api, root, mailbox):
    team = new_team(api, org_name="Northwind")
    sign_in(page, team.owner)
    root.set(team, suspended=True)
    page.goto("/dashboard/api-keys")
    yield "suspended org"
    root.patch(f"/v1/operator/users/{team.owner.id}", {"suspended": True}).ok()
    page.reload()
    yield "suspended person"


def awkward_colours(page, api, root, mailbox):
    sign_in(page, new_team(api).owner)
    for color in ("#ffff00", "#ffffff", "#000000", "#777777"):
        root.apply(name="Acme", color=color)
        page.goto("/dashboard/members")
        yield f"colour {color[1:]}"


TOURS = (signed_out, first_run, busy_org, suspended, awkward_colours)
