"""openid-client, and the recipes of docs/guides/sign-in-recipes.md as they are printed: Authlib, Auth.js and a CLI."""

import json
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.driving import click, fill, follow, submit_sign_in
from tests.clients.support import (
    PROGRAMS,
    create_app,
    create_app_as_printed,
    free_port,
    needs_node,
    only_in_soak,
    printed,
)
from tests.support.client import over_http
from tests.support.docs import ROOT
from tests.support.programs import Program

pytestmark = pytest.mark.proof

OPENID_CLIENT = ("node", PROGRAMS / "openid_client.mjs")
DEAD = ["invalid_token", "invalid_grant"]


@pytest.fixture
def recipe(server, tmp_path):
    """Follows a recipe's steps, and returns its running program."""

    def recipe(heading, language, file, *command, **environment):
        (tmp_path / file).write_text(printed("guides/sign-in-recipes.md", heading, language))
        (tmp_path / "node_modules").symlink_to(ROOT / "node_modules")
        return Program(*command, cwd=tmp_path, environment=create_app_as_printed(server, heading) | environment)

    return recipe


def json_shown(page, url):
    page.wait_for_url(url)
    return json.loads(page.locator("pre").inner_text())


def confirm_device(page, url, person, **typed):
    page.goto(url)
    submit_sign_in(page, person)
    fill(page, **typed)
    click(page, "Continue")
    click(page, "Allow")


@needs_node
def test_openid_client_signs_in_refreshes_revokes_and_signs_out(server, team, page, landing):
    uris = "--redirect-uri", f"{landing.url}/callback", "--logout-uri", f"{landing.url}/bye"
    app = create_app(server, "create-app", "--name", "Acme", *uris)
    with Program(*OPENID_CLIENT, "code", environment=app | {"APP_URL": landing.url}) as client:
        page.goto(client.reports("visit"))
        submit_sign_in(page, team.owner)
        client.type(landing.reached_by(page))
        claims, refreshed = client.reports("claims"), client.reports("refreshed")
        assert (claims["sub"], claims["email"], claims["amr"]) == (team.owner.id, team.owner.email, ["pwd"])
        assert (refreshed["rotated"], refreshed["user"]["email"]) == (True, team.owner.email)
        assert client.reports("revoked") == DEAD

        for _ in ("sign in again, with no page", "sign out"):
            page.goto(client.reports("visit"))
            client.type(landing.reached_by(page))
        assert (page.url, client.reports("signed-out")) == (f"{landing.url}/bye?state=kept", DEAD)
    page.goto(f"{server.url}/dashboard")
    expect(page.get_by_role("button", name="Sign in", exact=True)).to_be_visible()


@needs_node
@only_in_soak
def test_openid_client_signs_a_device_in(server, team, page):
    with Program(*OPENID_CLIENT, "device", environment=create_app_as_printed(server, "A command line")) as client:
        device = client.reports("device")
        confirm_device(page, device["verification_uri"], team.owner, user_code=device["user_code"].lower())
        assert client.reports("user")["email"] == team.owner.email


def test_the_python_web_app(recipe, team, page):
    member, port = team.join("member"), free_port()
    home, uvicorn = f"http://127.0.0.1:{port}/", (sys.executable, "-m", "uvicorn", "web:app", "--port", port)
    with recipe("A Python web app", "python", "web.py", *uvicorn) as app:
        app.wait_until_listening(port)
        page.goto(home)
        submit_sign_in(page, member)
        permissions = ["jobs:read", "jobs:write"]
        assert json_shown(page, home) == {"email": member.email, "role": "member", "permissions": permissions}

        team.override(member, "viewer", team.default)
        (grant,) = member.every("/v1/me/grants")
        member.delete(f"/v1/me/grants/{grant['id']}")
        page.goto(home)  # a token that no longer works is replaced with no page
        assert json_shown(page, home)["role"] == "viewer"
        assert page.goto(f"{home}callback?code=any&state=forged").status == 400


@needs_node
def test_the_node_web_app(recipe, team, page):
    member, port = team.join("member"), free_port()
    home = f"http://127.0.0.1:{port}"

    def start_job():
        page.goto(home)
        click(page, "Start a job")
        return json_shown(page, f"{home}/jobs")

    with recipe("A Node web app", "js", "web.mjs", "node", "web.mjs", PORT=str(port)) as app:
        app.wait_until_listening(port)
        assert start_job()["error"] == "unauthorized"
        page.goto(home)
        follow(page, "Sign in")
        page.get_by_role("button", name="Sign in with Acme").click()
        submit_sign_in(page, member)
        page.wait_for_url(f"{home}/")
        session = page.request.get(f"{home}/auth/session").json()
        assert (session["user"]["email"], "tna_" in str(session)) == (member.email, False)
        assert start_job() == {"project": team.default}
        team.override(member, "viewer", team.default)
        assert start_job()["error"] == "permission_missing"
        assert over_http(home).using(team.first_key.credential).post("/jobs").ok() == {"project": team.default}


def test_the_command_line(recipe, team, page):
    with recipe("A command line", "python", "login.py", sys.executable, "login.py") as login:
        confirm_device(page, login.prints(r"Open (\S+) and"), team.owner)
        assert login.prints(r"Signed in as (.+)\n") == team.owner.email
