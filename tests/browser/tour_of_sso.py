"""The pages of single sign-on and directory sync. Each stop yields its name."""

from playwright.sync_api import expect

from tests.browser.driving import click, fill, follow, in_dialog, sign_in
from tests.support.enterprise import Company
from tests.support.saml import SamlIdp, key_pair
from tests.support.world import PASSWORD, new_team, sign_up

_CLAIMS = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims"


def single_sign_on(page, api, root, mailbox, configure):
    team = new_team(api, email="ana@northwind.example", org_name="Northwind", display_name="Ana Ruiz")
    sign_in(page, team.owner)
    follow(page, "Settings")
    follow(page, "Single sign-on")
    yield "SSO not in the plan"
    team.upgrade()
    page.reload()
    yield "SSO empty"
    company = Company(team, "northwind.example", connected=False)
    yield from _set_up(page, company)
    yield from _directory(page, company)
    yield from _signing_in(page, company)


def _set_up(page, company):
    in_dialog(page, "Add domain", "Add", domain="eu.northwind.example")
    in_dialog(page, "Connect with SAML", "Save", metadata_xml="<html>")
    yield "dialog Connect with SAML, refused"
    company.connect(key_pair("expiring", 10)[1], key_pair("expiring too", 20)[1])
    page.goto("/dashboard/sso")
    page.get_by_text("Microsoft Entra ID").click()
    yield "SSO not tested"
    _through_idp(page, company, f"/dashboard/orgs/{company.team.id}/sso/test", company.owner.email)
    yield "SSO test failed"
    company.connect()
    sent = {f"{_CLAIMS}/emailaddress": company.owner.email, f"{_CLAIMS}/givenname": "Ana", "groups": "Engineering"}
    _through_idp(page, company, f"/dashboard/orgs/{company.team.id}/sso/test", company.owner.email, attributes=sent)
    yield "SSO test passed"
    company.owner.put(company.sso, {"type": "saml", "metadata_xml": SamlIdp().metadata()}).ok()
    follow(page, "Back to the SSO settings")
    yield "SSO active, with a new provider pending"


def _directory(page, company):
    follow(page, "Directory sync")
    in_dialog(page, "Turn on", "Create token")
    yield "SCIM token"
    directory = company.turn_on_scim()
    kit = company.invited("admin")
    company.team.key(name="Billing worker", by=kit)
    directory.set_active(directory.add_user(kit.email, displayName="Kit Vale"), False)
    directory.add_user(company.email("lou"), displayName="Lou Chen")
    directory.add_group("Engineering", directory.add_user(company.owner.email))
    directory.send("POST", "/Users", {})
    page.reload()
    yield "SCIM in use"


def _signing_in(page, company):
    start, email = f"/dashboard/login/sso?org={company.team.id}", company.email("lou")
    member, _ = sign_up(company.api, email=email, invite_token=company.team.invite(email, "member")["token"])
    _through_idp(page, company, start, company.owner.email)
    fill(page, password=PASSWORD)
    with page.expect_navigation():
        click(page, "Sign in and connect")
    owner = company.api.using(
        next(each["value"] for each in page.context.cookies() if each["name"] == "tenantry_session")
    )
    page.goto("/dashboard/members")
    yield "team with SSO"
    page.context.clear_cookies()
    page.goto("/dashboard/login/sso?email=ana@elsewhere.example")
    yield "SSO start, unknown domain"
    _through_idp(page, company, start, company.email("stranger"))
    yield "SSO refused"
    follow(page, "Sign in another way")
    expect(page.get_by_label("Password")).to_be_visible()
    _through_idp(page, company, start, email)
    page.get_by_text("I did not create this account").click()
    yield "SSO link"
    page.context.clear_cookies()
    sign_in(page, member)
    for policy in ("two_factor", "sso"):
        owner.patch(company.org, {"sign_in_policy": policy}).ok()
        page.goto("/dashboard")
        yield f"step up to {policy}"
    page.context.clear_cookies()
    _through_idp(page, company, start, company.owner.email)
    page.goto("/dashboard/account")
    yield "account after SSO alone"
    page.goto("/dashboard/orgs/new")
    yield "step up to another login"


def _through_idp(page, company, start, email, **options):
    there = page.request.get(start, max_redirects=0).headers["location"]
    path, form = company.idp.respond(there, email, **options)
    page.goto(page.request.post(path, form=form, max_redirects=0).headers["location"])
