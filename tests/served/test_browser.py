"""The dashboard in a real browser, over `tenantry serve`."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import browsers_at, chromium, click, follow, in_dialog, open_menu, sign_in
from tests.support.world import PASSWORD, new_email

pytestmark = pytest.mark.proof


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def new_page(browser, server):
    with browsers_at(browser, server.url) as new_page:
        yield new_page


def test_from_sign_up_through_a_key_a_rotation_and_an_invite_to_a_delete(server, new_page):
    def verify(secret):
        return server.api.using(secret).get("/v1/verify")

    page = new_page()
    page.goto("/dashboard/signup")
    page.get_by_label("Email").fill(new_email())
    page.get_by_label("Password").fill(PASSWORD)
    click(page, "Create account")
    assert verify(page.locator("#secret").inner_text()).ok()["role"] == "owner"

    page.get_by_role("link", name="Projects", exact=True).click()
    in_dialog(page, "Create project", "Create", name="Shop", slug="shop")
    page.get_by_role("main").get_by_role("link", name="Shop", exact=True).click()
    follow(page, "API keys")
    in_dialog(page, "Create key", "Create", name="Worker")
    click(page, "Copy")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    first = page.evaluate("navigator.clipboard.readText()")
    assert verify(first).ok()["project_slug"] == "shop"

    in_dialog(open_menu(page, "Worker"), "Rotate Worker", "Rotate key")
    second = page.locator("#secret").inner_text()
    page.reload()
    expect(page.locator("#secret")).to_have_count(0)
    expect(page.get_by_text("Previous secret")).to_contain_text("23 h 59 min")
    assert (bool(verify(first).ok()["grace_expires_at"]), verify(second).ok()["grace_expires_at"]) == (True, None)

    page.get_by_role("link", name="People", exact=True).click()
    in_dialog(page, "Invite", "Send invite", email=new_email())
    guest = new_page()
    guest.goto(page.locator("#secret").inner_text())
    guest.get_by_label("Choose a password").fill(PASSWORD)
    click(guest, "Create account and join")
    expect(guest.get_by_role("status")).to_have_text("You have joined Shop.")

    page.get_by_role("link", name="Projects", exact=True).click()
    in_dialog(open_menu(page, "Shop"), "Delete Shop", "Delete project", confirm="shop")
    assert verify(second).status == 401
    guest.goto("/dashboard")
    expect(guest.get_by_text("Ask an admin to add you to a project")).to_be_visible()


def test_a_key_is_minted_by_keyboard_alone(team, new_page):
    page = new_page()
    sign_in(page, team.owner)
    page.goto("/dashboard/api-keys")
    for key in ("Tab", "Enter", "Tab", "Enter"):  # skip to the content, and open the dialog
        page.keyboard.press(key)
    page.keyboard.type("Typed")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("Typed is ready.")


@pytest.mark.parametrize(("scheme", "background"), [("light", "rgb(255, 255, 255)"), ("dark", "rgb(18, 20, 28)")])
def test_every_page_fits_a_phone_in_light_and_dark(team, new_page, scheme, background):
    team.owner.patch(f"/v1/projects/{team.default}", {"name": "W" * 200}).ok()
    team.rotate(team.key(team.default, name="W" * 200))
    team.invite(f"{'w' * 64}@example.com", "member", team.default)
    page = new_page(viewport={"width": 360, "height": 740}, color_scheme=scheme)
    sign_in(page, team.owner)
    click(page, "Menu")
    for link in [each.get_attribute("href") for each in page.locator("#navigation > a:visible").all()]:
        page.goto(link)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, link
    expect(page.locator("body")).to_have_css("background-color", background)
    assert link == f"/dashboard/orgs/{team.id}/settings"


def test_the_api_reference_tries_a_request(team, new_page):
    page = new_page()
    page.goto("/docs#/projects/update_project")  # a link from before each section had a page
    form = page.locator("#update_project")
    form.get_by_text("Try it").click()
    form.get_by_label("API key").fill(team.owner.credential)
    form.get_by_label("project_id").fill(team.default)
    form.get_by_label("Body").fill('{"name": "Renamed"}')
    click(form, "Send request")
    expect(form.get_by_role("status")).to_have_text("Response · 200")

    form = page.locator("#list_projects")  # which now has the credential too
    form.get_by_text("Try it").click()
    form.get_by_label("q", exact=True).fill("renamed")
    click(form, "Send request")
    expect(form.locator("form pre")).to_contain_text(team.default)
