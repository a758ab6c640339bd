"""docs/guides/sso-guide.md, followed against `tenantry serve` with real identity providers, into the example."""

import base64
import re
import runpy
import secrets
import sys
from contextlib import ExitStack
from urllib.parse import parse_qs, urlencode

import pytest
from defusedxml.ElementTree import fromstring
from playwright.sync_api import expect

from tenantry.sdk.testing import LocalTenantry
from tests.browser import oidc_provider
from tests.browser.driving import click, fill, follow, in_dialog, sign_in, submit_sign_in
from tests.clients.support import free_port, only_in_soak
from tests.support import simplesamlphp
from tests.support.dns import Dns
from tests.support.docs import ROOT
from tests.support.programs import Program
from tests.support.saml import key_pair
from tests.support.server import checked_server, eventually
from tests.support.simplesamlphp import EMAIL, PERSISTENT, TRANSIENT, SimpleSamlPhp
from tests.support.world import PASSWORD, Root, new_team, sign_up

pytestmark = pytest.mark.proof

EXAMPLE = ROOT / "examples/jobs"


@pytest.fixture(scope="module")
def dns():
    with Dns() as dns:
        yield dns


@pytest.fixture(scope="module")
def server(tmp_path_factory, browser, dns):
    with checked_server(tmp_path_factory.mktemp("sso") / "data", "--dns", dns.address) as server:
        yield server


@pytest.fixture(scope="module")
def stack(server):
    return LocalTenantry(server.url, server.data)


@pytest.fixture(scope="module")
def jobs_url(stack):
    port = free_port()
    settings = runpy.run_path(EXAMPLE / "demo.py")["set_up_the_product"](stack, f"http://127.0.0.1:{port}")
    with Program(
        sys.executable, "-m", "uvicorn", "backend.app:app", "--port", port, cwd=EXAMPLE, environment=settings
    ) as app:
        app.wait_until_listening(port)
        yield settings["APP_URL"]


@pytest.fixture
def idp(tmp_path):
    with SimpleSamlPhp(tmp_path) as idp:
        yield idp


@pytest.fixture
def new_page(browser, server):
    with ExitStack() as contexts:

        def new_page():
            context = contexts.enter_context(browser.new_context(base_url=server.url))
            oidc_provider.block_web_font(context)
            return context.new_page()

        yield new_page


class Customer:
    """An org on the enterprise plan. `page` is its owner's browser."""

    def __init__(self, server, stack, page):
        self.server, self.domain = server, f"{secrets.token_hex(4)}.example"
        self.team = new_team(server.api, email=f"owner@{self.domain}", org_name="Northwind")
        Root(server.api.transport, stack.root_key).set(self.team, tier="enterprise")
        self.page = sign_in(page, self.team.owner)
        follow(page, "Settings")
        follow(page, "Single sign-on")

    def verify_domain(self, dns):
        in_dialog(self.page, "Add domain", "Add", domain=self.domain)
        name, value = self.shown()
        dns.records[name] = [[value]]
        click(self.page, f"Verify {self.domain}")
        expect(self.page.get_by_role("status")).to_have_text(f"{self.domain} is verified.")

    def shown(self, under=None):
        """The values that the page offers to copy."""
        if under:
            self.page.get_by_text(under, exact=True).click()
        return self.page.locator(".copyable code:visible").all_inner_texts()

    def add_admin(self):
        email = f"admin@{self.domain}"
        admin, _ = sign_up(self.server.api, email=email, invite_token=self.team.invite(email, "admin")["token"])
        mailed = eventually(lambda: re.search(rf"{email}.+?verify-email\?token=(\w+)", self.server.output, re.DOTALL))
        admin.post("/v1/auth/verify-email", {"token": mailed[1]}).ok(204)
        return admin


@pytest.fixture
def customer(server, stack, jobs_url, dns, new_page):
    customer = Customer(server, stack, new_page())
    customer.verify_domain(dns)
    return customer


def heading(page):
    return page.get_by_role("heading", level=1)


def sign_in_at_simplesamlphp(page, email):
    page.wait_for_url("**/loginuserpass.php?*")  # until it has loaded, since it then moves the focus
    fill(page, username=email, password="any")
    click(page, "Login")


def continue_with_sso(page, email):
    follow(page, "Continue with SSO")
    page.get_by_label("Work email").fill(email)
    click(page, "Continue")


def link_account(page):
    expect(heading(page)).to_have_text("You already have an account")
    fill(page, password=PASSWORD)
    click(page, "Sign in and connect")


def pass_the_test(customer, sign_in_there):
    page, email = customer.page, customer.team.owner.email
    follow(page, "Test sign-in")
    sign_in_there(page, email)
    expect(heading(page)).to_have_text("The test passed")
    expect(page.get_by_role("main")).to_contain_text(email)
    follow(page, "Back to the SSO settings")


def require_sso(customer):
    """The identity provider remembers the owner from the test."""
    page = customer.page
    follow(page, "sign in with SSO")
    link_account(page)
    expect(page.locator(".tabs [aria-current]")).to_have_text("Single sign-on")
    expect(page.get_by_role("link", name="sign in with SSO")).to_have_count(0)
    page.get_by_role("radio", name=re.compile("^SSO")).check()
    click(page, "Save policy")
    expect(page.get_by_role("status")).to_have_text("Sign-in policy saved.")


def start_a_job(page, role):
    expect(page.get_by_role("main")).to_contain_text(f"Your role is {role}")
    expect(page.get_by_role("navigation", name="Organization").get_by_role("link")).to_have_text(["Northwind"])
    page.get_by_label("Name").fill(f"Started by the {role}")
    click(page, "Start job")
    expect(page.get_by_role("list")).to_contain_text(f"Started by the {role}")


def roll_out(customer, sign_in_there, new_page, jobs_url):
    admin, newcomer = customer.add_admin(), f"newcomer@{customer.domain}"
    require_sso(customer)
    assert admin.get("/v1/projects").json["error"] == "sso_required"

    page = new_page()
    page.goto(jobs_url)
    continue_with_sso(page, newcomer)
    sign_in_there(page, newcomer)
    start_a_job(page, "member")

    page = new_page()
    page.goto(jobs_url)
    continue_with_sso(page, admin.email)
    sign_in_there(page, admin.email)
    link_account(page)
    start_a_job(page, "admin")
    expect(page.get_by_role("list")).to_contain_text("Started by the member")


def signed_parts(post):
    response = fromstring(base64.b64decode(parse_qs(post.post_data)["SAMLResponse"][0]))
    return tuple(each.tag.rpartition("}")[2] for each in response.iter() if each.find("{*}Signature") is not None)


def connect_saml(customer, idp, *, pasted=False, **app):
    acs_url, entity_id = customer.shown(under="Another SAML provider")
    idp.set_app(entity_id, acs_url, **app)
    given = (
        {"metadata_xml": customer.page.request.get(idp.metadata_url).text()}
        if pasted
        else {"metadata_url": idp.metadata_url}
    )
    in_dialog(customer.page, "Connect with SAML", "Save", **given)
    return entity_id, acs_url


@simplesamlphp.needed
@pytest.mark.parametrize(
    ("signs", "name_id", "pasted"),
    [
        pytest.param(("Assertion",), EMAIL, False, id="assertion"),
        pytest.param(("Response",), TRANSIENT, True, id="response", marks=only_in_soak),
        pytest.param(("Response", "Assertion"), PERSISTENT, False, id="both", marks=only_in_soak),
    ],
)
def test_a_company_moves_to_saml(customer, idp, new_page, jobs_url, signs, name_id, pasted):
    _, acs_url = connect_saml(customer, idp, signs=signs, name_id=name_id, pasted=pasted)
    with customer.page.expect_request(acs_url) as post:
        pass_the_test(customer, sign_in_at_simplesamlphp)
    assert signed_parts(post.value) == signs
    assert "cookie" not in post.value.all_headers(), "the post must come from another site"
    roll_out(customer, sign_in_at_simplesamlphp, new_page, jobs_url)


@oidc_provider.needed
@only_in_soak
def test_a_company_moves_to_openid_connect(customer, new_page, jobs_url):
    (redirect_uri,), secret = customer.shown(under="OpenID Connect"), "needs escaping: +/%&"
    with oidc_provider.running(redirect_uri, secret) as issuer:
        client = {"issuer": issuer, "client_id": "dashboard", "client_secret": secret}
        in_dialog(customer.page, "Connect with OpenID Connect", "Save", **client)
        pass_the_test(customer, oidc_provider.sign_in_there)
        roll_out(customer, oidc_provider.sign_in_there, new_page, jobs_url)


@simplesamlphp.needed
@only_in_soak
def test_the_identity_providers_tile_signs_in_even_with_a_new_certificate(customer, idp, new_page):
    entity_id, _ = connect_saml(customer, idp)
    pass_the_test(customer, sign_in_at_simplesamlphp)
    idp.use_key("renewed")
    page = new_page()
    page.goto(f"{idp.url}/saml2/idp/SSOService.php?{urlencode({'spentityid': entity_id})}")
    sign_in_at_simplesamlphp(page, f"newcomer@{customer.domain}")
    expect(heading(page)).to_have_text("Overview")


@simplesamlphp.needed
@only_in_soak
def test_a_member_who_signs_in_to_the_app_with_a_password_is_led_to_sso(customer, idp, new_page, jobs_url):
    connect_saml(customer, idp)
    pass_the_test(customer, sign_in_at_simplesamlphp)
    admin, page = customer.add_admin(), new_page()
    require_sso(customer)
    page.goto(jobs_url)
    submit_sign_in(page, admin)
    expect(heading(page)).to_have_text("Northwind requires SSO")
    follow(page, "Continue with SSO")
    sign_in_at_simplesamlphp(page, admin.email)
    link_account(page)
    start_a_job(page, "admin")


@simplesamlphp.needed
@only_in_soak
def test_the_test_page_names_each_mistake_at_the_identity_provider(customer, idp):
    page, ours = customer.page, connect_saml(customer, idp)
    pass_the_test(customer, sign_in_at_simplesamlphp)
    certificate = re.sub(r"-.+-|\s", "", key_pair()[1])
    for told, mistake in {
        "Neither the response nor its assertion is signed": {"signs": ()},
        "Switch your identity provider to SHA-256": {
            "signature.algorithm": "http://www.w3.org/2000/09/xmldsig#rsa-sha1"
        },
        "Turn off assertion encryption": {"assertion.encryption": True, "certData": certificate},
        "did not send an email address": {"name_id": TRANSIENT, "simplesaml.attributes": False},
    }.items():
        idp.set_app(*ours, **mistake)
        follow(page, "Test sign-in")
        expect(page.get_by_role("alert")).to_contain_text(told)
        follow(page, "Back to the SSO settings")
        expect(page.get_by_role("main")).to_contain_text(told)
