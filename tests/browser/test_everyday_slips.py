"""Two tabs, double clicks, stale pages and dead links."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import click, fill, follow, in_dialog, open_menu, sign_in, submit_sign_in
from tests.support.seeding import seed_projects
from tests.support.world import PASSWORD, new_email, new_team

pytestmark = pytest.mark.proof


def test_two_tabs_stay_in_their_two_orgs(team, page):
    other = new_team(team.api, org_name="Other")
    other.let_in(team.owner, "admin")
    page.goto("/dashboard/api-keys")
    second = page.context.new_page()
    second.goto("/dashboard")
    second.locator("#org-switcher summary").click()
    with second.expect_navigation():
        second.locator("#org-switcher").get_by_text("Other").click()

    in_dialog(page, "Create key", "Create", name="Mine")
    expect(page.get_by_role("table")).to_contain_text("Mine")
    follow(second, "Projects")
    expect(second.get_by_role("table")).to_contain_text(other.default)
    assert (team.id in page.url, other.id in second.url) == (True, True)


def test_saving_settings_keeps_an_env_that_was_added_meanwhile(team, page):
    team.owner.patch(f"/v1/projects/{team.default}", {"envs": ["staging"]}).ok()
    page.goto(f"/dashboard/projects/{team.default}/settings")
    team.owner.patch(f"/v1/projects/{team.default}", {"envs": ["staging", "eu"]}).ok()
    key = team.key(team.default, env_name="eu")
    page.get_by_label("Name", exact=True).fill("Renamed")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("saved")
    assert key.verify().ok()["project_id"] == team.default


def test_removing_an_env_that_keys_use_asks_first(team, page):
    team.owner.patch(f"/v1/projects/{team.default}", {"envs": ["staging", "production"]}).ok()
    key = team.key(team.default, name="Stager", env_name="staging")
    page.goto(f"/dashboard/projects/{team.default}/settings")
    fill(page, envs="production")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert key.verify().status == 200
    expect(page.get_by_role("alert")).to_contain_text("Stager")
    page.get_by_label("Remove anyway").check()
    with page.expect_navigation():
        click(page, "Save changes")
    assert key.verify().status == 401


@pytest.fixture(params=["with script", "with no script"])
def hasty(request, site, new_page):
    """A page, and a double click whose second half comes while the first answer is on its way."""
    page = new_page(java_script_enabled=request.param == "with script")

    def double_click(scope, name):
        box = scope.get_by_role("button", name=name, exact=True).bounding_box()
        site.posts, site.post_delay = 0, 0.5
        with page.expect_event("load"):
            page.mouse.click(box["x"] + 5, box["y"] + 5, click_count=2, delay=100)
        site.post_delay = 0
        assert site.posts == 2 or request.param == "with script"

    return page, double_click


def test_a_double_click_on_sign_up_shows_the_first_key(team, hasty):
    page, double_click = hasty
    page.goto("/dashboard/signup")
    fill(page, email=new_email(), password=PASSWORD)
    double_click(page, "Create account")
    team.api.using(page.locator("#secret").inner_text()).get("/v1/verify").ok()


def test_a_double_click_on_reset_says_that_it_worked(team, hasty, mailbox):
    page, double_click = hasty
    team.api.post("/v1/auth/password-reset", {"email": team.owner.email}).ok(202)
    page.goto(f"/dashboard/reset-password?token={mailbox(team.owner.email, 'Reset')[0].token}")
    fill(page, password="another passphrase")
    double_click(page, "Change password")
    expect(page.get_by_role("status")).to_contain_text("Password changed")


def test_a_double_click_on_delete_or_revoke_says_that_it_worked(team, hasty):
    page, double_click = hasty
    team.project(name="Doomed", slug="doomed")
    sign_in(page, team.owner).goto("/dashboard/projects")
    click(open_menu(page, "Doomed"), "Delete Doomed")
    fill(page.get_by_role("dialog"), confirm="doomed")
    double_click(page.get_by_role("dialog"), "Delete project")
    expect(page.get_by_role("status")).to_have_text("Deleted Doomed.")

    page.goto("/dashboard/api-keys")
    click(open_menu(page, "First key"), "Revoke First key")
    double_click(page.get_by_role("dialog"), "Revoke key")
    expect(page.get_by_role("status")).to_have_text("First key is revoked.")


def test_a_form_sent_after_the_sign_in_ended_leads_to_signing_in_and_back(team, page):
    page.goto(f"/dashboard/projects/{team.default}/api-keys?q=late")
    here = page.url
    page.context.clear_cookies(name="tenantry_session")  # as when it expires
    in_dialog(page, "Create key", "Create", name="Late")
    expect(page.get_by_role("status")).to_contain_text("You were signed out, so nothing was changed")
    submit_sign_in(page, team.owner)
    assert page.url == here


def test_signing_out_works_in_a_tab_from_an_earlier_sign_in(team, page, clock):
    newer = page.context.new_page()
    newer.goto("/dashboard")
    click(newer, "Sign out")
    clock.forward(seconds=2)
    submit_sign_in(newer, team.owner)
    for tab in (page, newer):  # by the second click there is no sign-in left to end
        click(tab, "Sign out")
        expect(tab.get_by_role("status")).to_contain_text("signed out")
    page.goto("/dashboard")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_signing_out_works_after_the_cookies_were_cleared(page):
    page.context.clear_cookies()
    click(page, "Sign out")
    expect(page.get_by_role("status")).to_have_text("You are signed out.")


def test_inviting_a_member_says_to_change_their_role(team, page, mailbox):
    member = team.join("member")
    mails = len(mailbox(member.email))
    page.goto("/dashboard/members")
    in_dialog(page, "Invite", "Send invite", email=member.email)
    expect(page.get_by_role("alert")).to_contain_text("change their role")
    assert len(mailbox(member.email)) == mails


def test_an_invite_promises_a_member_no_role_that_they_will_not_get(team, new_page):
    member = team.join("member")
    page = sign_in(new_page(), member)
    page.goto(team.invite(member.email, "admin")["accept_url"])
    expect(page.get_by_role("main")).to_contain_text("You already have access as a member")
    expect(page.get_by_role("main")).not_to_contain_text("as an admin")


def test_acting_on_a_later_page_stays_there(team, page):
    seed_projects(team.id, 55)
    team.upgrade().project(name="Last")
    page.goto("/dashboard/projects")
    with page.expect_navigation():
        follow(page, "Next")
    in_dialog(open_menu(page, "Last"), "Rename Last", "Save", name="Still last")
    expect(page.get_by_role("table")).to_contain_text("Still last")


def test_saving_one_setting_loses_no_other_edit(team, page):
    page.goto(f"/dashboard/projects/{team.default}/settings")
    fill(page, name="Renamed", monthly_quota="500")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    saved = team.owner.get(f"/v1/projects/{team.default}").ok()
    assert (saved["name"], saved["monthly_quota"]) == ("Renamed", 500)


def test_a_used_reset_link_says_that_it_is_dead(team, new_page, mailbox):
    team.api.post("/v1/auth/password-reset", {"email": team.owner.email}).ok(202)
    token = mailbox(team.owner.email, "Reset")[0].token
    team.api.post("/v1/auth/password-reset/confirm", {"token": token, "password": PASSWORD}).ok(204)
    page = new_page()
    page.goto(f"/dashboard/reset-password?token={token}")
    expect(page.get_by_role("heading", level=1)).to_have_text("This link no longer works")
    expect(page.get_by_label("New password")).to_have_count(0)


def test_a_stage_that_sends_no_mail_promises_no_reset_link(new_page, configure):
    configure(MailFrom="")
    page = new_page()
    page.goto("/dashboard/forgot-password")
    expect(page.get_by_role("main")).to_contain_text("does not send email")
    expect(page.get_by_label("Email")).to_have_count(0)


def test_the_pill_follows_the_open_project_and_leads_to_one_of_the_other_kind(team, page):
    page.goto(f"/dashboard/projects/{team.project(environment='live')}/api-keys")
    expect(page.get_by_role("button", pressed=True)).to_have_text("Live")
    with page.expect_navigation():
        click(page, "Test")
    assert page.url.endswith(f"/dashboard/projects/{team.default}/api-keys")


def test_the_longest_slug_fits_the_delete_dialog_of_a_phone(team, new_page):
    team.project(name="Long", slug="w" * 64)
    page = sign_in(new_page(viewport={"width": 375, "height": 667}), team.owner)
    page.goto("/dashboard/projects")
    click(open_menu(page, "Long"), "Delete Long")
    expect(page.get_by_role("button", name="Delete project")).to_be_in_viewport(ratio=1)


def test_there_is_no_upgrade_link_until_one_is_set(team, page, configure):
    team.project(), team.project()
    page.goto("/dashboard/projects")
    expect(page.get_by_role("link", name="upgrade")).to_have_count(0)
    configure(UpgradeUrl="https://acme.example/billing")
    page.reload()
    expect(page.get_by_role("link", name="upgrade")).to_have_attribute("href", "https://acme.example/billing")
