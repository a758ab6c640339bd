"""Signing in at npm's `oidc-provider`."""

import pytest
from playwright.sync_api import expect

from tests.browser import oidc_provider
from tests.browser.driving import click, follow, in_dialog
from tests.browser.oidc_provider import sign_in_there
from tests.support.world import new_email

pytestmark = [pytest.mark.proof, oidc_provider.needed]


@pytest.fixture(scope="module")
def issuer(site):
    with oidc_provider.running(f"{site.url}/dashboard/login/oidc/callback") as issuer:
        yield issuer


@pytest.fixture
def page(browser, site, issuer, configure):
    configure(PublicUrl=site.url, OidcIssuer=issuer, OidcClientId="dashboard")
    with browser.new_context(base_url=site.url) as context:
        oidc_provider.block_web_font(context)
        yield context.new_page()


def test_from_an_invites_link_through_the_provider_to_a_key_and_out(team, page):
    email = new_email()
    page.goto(team.invite(email, "admin")["accept_url"])
    follow(page, "Continue with single sign-on")
    with page.expect_request("**/callback?*") as callback:
        sign_in_there(page, email)
    click(page, "Accept invite")
    expect(page.get_by_role("status")).to_contain_text("You have joined")
    expect(page.locator("#org-switcher a[href$=overview]")).to_have_count(1)

    follow(page, "API keys")
    in_dialog(page, "Create key", "Create", name="Mine")
    assert team.api.using(page.locator("#secret").inner_text()).get("/v1/verify").ok()["project_id"] == team.default

    click(page, "Sign out")
    expect(page.get_by_role("status")).to_have_text("You are signed out.")
    page.goto(callback.value.url)
    expect(page.get_by_role("alert")).to_contain_text("already used")


def test_a_refusal_at_the_provider_says_so(page):
    page.goto("/dashboard/login")
    follow(page, "Continue with single sign-on")
    follow(page, "[ Cancel ]")
    expect(page.get_by_role("alert")).to_have_text("Sign-in was cancelled, or your provider denied it. Try again.")


@pytest.mark.parametrize(
    ("name", "told"), [("state", "started in another browser"), ("nonce", "belongs to a different sign-in")]
)
def test_a_changed_state_or_nonce_says_so(page, name, told):
    there = page.request.get("/dashboard/login/oidc", max_redirects=0).headers["location"]
    page.goto(there.replace(f"&{name}=", f"&{name}=x"))
    sign_in_there(page, new_email())
    expect(page.get_by_role("alert")).to_contain_text(told)
    page.goto("/dashboard")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
