"""The pages that sign people in to apps, devices and agents. Each stop yields its name."""

from urllib.parse import urljoin

from tests.browser.driving import click, fill, open_menu, sign_in
from tests.oauth.conftest import PRODUCT
from tests.support.oauth import CALLBACK, LOGOUT, LOOPBACK, answer_in, new_agent, new_app
from tests.support.world import new_team

_PERMISSIONS = {
    "jobs:read": {"role": "viewer", "description": "List and read jobs"},
    "jobs:write": {"role": "member", "description": "Start and cancel jobs"},
    "files:read": {"role": "viewer"},
}


def apps_and_agents(page, api, root, mailbox, configure):
    root.apply(**PRODUCT | {"name": "Acme", "permissions": _PERMISSIONS})
    sign_in(page, new_team(api, org_name="Northwind").owner)
    app = new_app(api, LOOPBACK, name="Acme CLI", is_public=True, uses_device_flow=True)
    agent = new_agent(api, client_name="Research Helper", redirect_uris=[CALLBACK])
    yield from _consent(page, app, agent, new_agent(api, client_name="W" * 80))
    yield from _device(page, app)
    yield from _grants(page, api)
    page.goto(LOGOUT)
    yield "sign out of an app"


def _consent(page, app, agent, long_named):
    for name, address in {
        "app error": app.url(client_id="unknown"),
        "app error with a way back": agent.url(scope="unknown"),
        "consent for an app": app.url(),
        "consent for an agent with a long name": long_named.url(),
        "consent for an agent": agent.url(),
    }.items():
        page.goto(address)
        yield name
    for permission in page.get_by_role("checkbox").all():
        permission.uncheck()
    _send(page, "Allow")
    yield "consent with nothing ticked"


def _device(page, app):
    started = app.call("device").ok()
    page.goto("/dashboard/device")
    _send(page, "Continue", user_code="BBBB-BBBB")
    yield "device code refused"
    _send(page, "Continue", user_code=started["user_code"])
    yield "device to confirm"
    _send(page, "Allow")
    yield "device signed in"
    app.poll(started).ok()


def _grants(page, api):
    page.goto("/dashboard/agents")
    yield "no AI agents"
    agent = new_agent(api, client_name="Research Helper", redirect_uris=[urljoin(page.url, "/health")])
    page.goto(agent.url())
    click(page, "Allow")
    page.wait_for_url(lambda url: url.startswith(agent.redirect_uri))
    agent.redeem(answer_in(page.url)["code"]).ok()
    page.goto("/dashboard/agents")
    yield "AI agents"
    click(open_menu(page, "Research Helper"), "Disconnect Research Helper")
    yield "dialog to disconnect an agent"
    page.goto("/dashboard/account")
    yield "account with connected apps"


def _send(page, button, **typed):
    fill(page, **typed)
    with page.expect_navigation():
        click(page, button)
