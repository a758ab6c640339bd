"""What the script adds."""

import re
from pathlib import Path

import pyotp
import pytest
from playwright.sync_api import expect

from tests.browser.driving import click, fill, follow, in_dialog, open_menu, sign_in
from tests.support.seeding import seed_members, seed_projects
from tests.support.world import PASSWORD, new_email, new_team, prove_email

pytestmark = pytest.mark.proof


def test_the_first_runs_sign_turns_when_the_first_request_arrives(team, new_page):
    page = new_page()
    page.goto("/dashboard/signup")
    fill(page, email=new_email(), password=PASSWORD)
    with page.expect_response("**/used") as poll:
        click(page, "Create account")
    assert poll.value.status == 204
    expect(page.get_by_text("Waiting for the first request")).to_be_visible()
    secret = page.locator("#secret").inner_text()
    expect(page.locator("#curl")).to_contain_text(f"Bearer {secret}")
    team.api.using(secret).get("/v1/verify").ok()
    expect(page.get_by_text("The first request has arrived")).to_be_visible()


def test_a_new_keys_row_agrees_with_its_sign(team, page):
    page.goto("/dashboard/api-keys")
    in_dialog(page, "Create key", "Create", name="Worker")
    team.api.using(page.locator("#secret").inner_text()).get("/v1/verify").ok()
    expect(page.get_by_text("The first request has arrived")).to_be_visible()
    expect(page.locator("[data-label='Last used']")).to_have_text(["Just now", "Never"])


def test_a_slug_follows_the_name_until_it_is_typed_over(page):
    page.goto("/dashboard/projects")
    click(page, "Create project")
    dialog = page.get_by_role("dialog")
    fill(dialog, name="Café Zürich 2")
    expect(dialog.get_by_label("Slug")).to_have_value("cafe-zurich-2")
    fill(dialog, slug="mine", name="Another")
    expect(dialog.get_by_label("Slug")).to_have_value("mine")


def test_times_and_an_expiry_are_in_the_viewers_zone(team, new_page):
    page = sign_in(new_page(timezone_id="Asia/Kolkata", locale="en-GB"), team.owner)
    page.goto("/dashboard/api-keys")
    click(page, "Create key")
    page.get_by_label("Expires").select_option("date")
    fill(page.get_by_role("dialog"), name="Dated", expires_at="2099-01-31")
    click(page, "Create")
    key = team.api.using(page.locator("#secret").inner_text()).get("/v1/verify").ok()
    assert key["expires_at"] == "2099-01-31T18:29:59.000Z"
    page.goto("/dashboard/audit")
    expect(page.get_by_text("Expires:")).to_contain_text("31 Jan 2099, 23:59")


def test_the_log_is_filtered_in_place_and_exported_as_filtered(team, page):
    team.key(by=team.join("admin"), name="Theirs")
    page.goto("/dashboard/audit")
    page.get_by_label("Event").select_option("key.created")
    page.get_by_label("Made by").select_option(team.owner.id)
    expect(page.locator(".timeline > li")).to_have_count(1)
    with page.expect_download() as download:
        click(page, "Export CSV")
    _, row = Path(download.value.path()).read_text(encoding="utf-8").splitlines()
    assert "created the key First key" in row


def test_a_pasted_key_is_found_and_its_secret_reaches_no_address(team, page):
    key, addresses = team.key(name="Leaked"), []
    page.goto("/dashboard/api-keys")
    page.on("request", lambda request: addresses.append(request.url))
    page.get_by_label("Search by name or prefix").fill(key.credential)
    expect(page.get_by_role("rowheader")).to_have_text(["Leaked"])
    assert [address for address in addresses if key.credential[:16] in address] == []


def test_in_a_large_org_anything_is_found_in_one_step(team, page):
    team.upgrade()
    seed_projects(team.id, 118), seed_members(team.id, 58)
    far = team.project(name="Needle", environment="live")
    team.let_in(new_team(team.api, display_name="Zoë Last").owner, "member")
    oldest = team.key(team.default, name="Oldest")
    for _ in range(148):
        team.key(team.default)
    elsewhere = team.key(far, name="Elsewhere")

    for address, typed, found in (
        (f"/dashboard/projects/{team.default}/api-keys", oldest.credential[:15], "Oldest"),
        (f"/dashboard/projects/{team.default}/api-keys", elsewhere.credential[:15], "Elsewhere"),
        ("/dashboard/projects", "needle", "Needle"),
        ("/dashboard/members", "zoë", "Zoë Last"),
        (f"/dashboard/projects/{team.default}/members", "LAST", "Zoë Last"),
    ):
        page.goto(address)
        page.get_by_role("main").get_by_role("searchbox").fill(typed)
        expect(page.get_by_role("rowheader")).to_have_count(1)
        expect(page.get_by_role("rowheader")).to_contain_text(found)
    in_dialog(open_menu(page, "Zoë Last"), "Change role Zoë Last", "Save")
    expect(page.get_by_role("rowheader")).to_have_count(1)  # the search outlasts the change

    page.locator("#project-switcher summary").click()
    page.get_by_label("Find a project").fill("need")
    page.get_by_role("link", name="Needle Live").click()
    page.wait_for_url(f"**/dashboard/projects/{far}/members")


def test_a_name_in_another_script_gets_a_usable_slug(page):
    page.goto("/dashboard/projects")
    click(page, "Create project")
    fill(page.get_by_role("dialog"), name="Продажи")
    expect(page.get_by_role("dialog").get_by_label("Slug")).to_have_value(re.compile("^project-[a-z0-9]+$"))


def test_the_arrow_keys_move_through_the_project_switcher(team, page):
    project = team.project(name="Zebra")
    page.locator("#project-switcher > summary").click()
    with page.expect_response("**/switcher?*"):
        page.locator("#project-switcher input").fill("zeb")
    expect(page.locator("#switcher-results a")).to_have_text(["Zebra"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.wait_for_url(f"**/{project}/**")


def test_an_error_in_a_folded_field_unfolds_it(page):
    page.goto("/dashboard/api-keys")
    click(page, "Create key")
    dialog = page.get_by_role("dialog")
    dialog.get_by_text("More options").click()
    fill(dialog, name="Worker", rate_limit_per_minute="1.5")
    dialog.get_by_text("More options").click()
    dialog.get_by_role("button", name="Create", exact=True).click()
    expect(dialog.get_by_label("Requests per minute")).to_be_focused()


def test_a_password_can_be_shown_and_recovery_codes_downloaded(team, page):
    prove_email(team.owner)
    page.goto("/dashboard/account")
    click(page, "Set up")
    dialog = page.get_by_role("dialog")
    fill(dialog, password=PASSWORD)
    dialog.get_by_role("button", name="Show").click()
    expect(dialog.locator("[name=password]")).to_have_attribute("type", "text")
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    fill(page, code=pyotp.TOTP(page.locator("#secret").inner_text().replace(" ", "")).now())
    click(page, "Turn on")
    with page.expect_download() as download:
        follow(page, "Download as a file")
    assert Path(download.value.path()).read_text().split() == page.locator("#secret").inner_text().split()

    click(page, "Turn off")
    code = page.get_by_role("dialog").get_by_label("Code", exact=True)
    expect(code).to_have_attribute("inputmode", "numeric")
    click(page.get_by_role("dialog"), "Use a recovery code")
    expect(code).to_have_attribute("inputmode", "text")


def test_a_rows_menu_works_by_keyboard_and_gets_the_focus_back(page):
    page.goto("/dashboard/api-keys")
    menu = page.get_by_label("Actions for First key")
    menu.focus()
    for key in ("Enter", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("dialog")).to_contain_text("Rotate First key?")
    page.keyboard.press("Escape")
    expect(menu).to_be_focused()
    expect(page.get_by_role("link", name="View details")).to_be_hidden()


def test_keys_are_selected_and_revoked_and_a_chart_explains_a_day_with_no_script(team, new_page):
    keys = [team.key(team.default, name=name) for name in ("One", "Two", "Kept")]
    keys[0].verify().ok()
    page = sign_in(new_page(java_script_enabled=False), team.owner)
    page.locator(".day").last.hover()
    expect(page.locator(".tooltip:visible")).to_contain_text("Accepted 1")

    page.goto("/dashboard/api-keys")
    expect(page.get_by_role("button", name="Revoke selected")).to_be_hidden()
    page.get_by_label("Select One").check(), page.get_by_label("Select Two").check()
    in_dialog(page, "Revoke selected", "Revoke 2 keys")
    assert [key.verify().status for key in keys] == [401, 401, 200]
