"""Setting up a connection: who may, what it takes, and when it serves."""

import re

import pytest

from tests.dashboard.test_providers import is_signed_in
from tests.dashboard.visitor import Visitor
from tests.support.enterprise import Company
from tests.support.providers import LoopbackServer
from tests.support.saml import SamlIdp, key_pair


def status_of(company):
    return company.owner.get(company.sso).ok()["status"]


def test_it_is_a_draft_until_the_owners_test_passes_and_the_test_signs_nobody_in(api, team):
    company = Company(team, connected=False)
    blank = team.owner.get(company.sso).ok()
    metadata = api.get(blank["sp_metadata_url"].partition("example.com")[2]).body.decode()
    assert (blank["status"], blank["acs_url"] in metadata, blank["entity_id"] in metadata) == ("none", True, True)
    assert company.connect().items() >= {"status": "draft", "acs_url": blank["acs_url"]}.items()
    assert company.leave(Visitor(api)) is None
    failed = company.test("ana@elsewhere.example")
    assert (failed.status, "elsewhere.example is not one of" in failed.text, status_of(company)) == (
        400,
        True,
        "draft",
    )
    passed = company.test(attributes={"email": company.email("ana"), "department": "Research"})
    assert all(words in passed.text for words in ("The test passed", company.email("ana"), "Research"))
    assert (status_of(company), list(company.roles())) == ("active", [team.owner.id])
    assert passed.visitor.cookies["__Host-tenantry_session"] == team.owner.credential


def test_only_the_owner_can_run_the_test(api, team):
    company = Company(team, connected=False)
    company.connect()
    test_url, admin = f"/dashboard/orgs/{team.id}/sso/test", team.join("admin")
    assert Visitor(api).holding(admin).get(test_url).status == 403
    visitor = Visitor(api).holding(team.owner)
    there = visitor.get(test_url).leaves_for
    assert (company.answer(visitor.holding(admin), there, company.email()).status, status_of(company)) == (403, "draft")


def test_a_certificate_rollover_signs_nobody_out_on_any_plan(company):
    email = company.email()
    person, old, new = company.signed_in(email), company.idp.keys, key_pair("new")
    company.team.upgrade("free")
    assert company.connect(old[1], new[1])["status"] == "active"
    assert {company.signed_in(email, keys=keys).id for keys in (old, new)} == {person.id}
    company.owner.patch(company.sso, {"metadata_xml": company.idp.metadata(new[1])}).ok()
    assert (company.arrive(email, keys=old).status, person.get(company.org).status) == (401, 200)
    another = {"type": "saml", "metadata_xml": SamlIdp().metadata()}
    company.owner.put(company.sso, another).refused(403, "feature_missing")


def test_a_metadata_url_is_read_again_when_a_signature_fails_at_most_once_a_minute(served_locally, company, clock):
    clock.to_next_hour()
    with LoopbackServer() as host:
        host.outage = 200, company.idp.metadata().encode(), {}
        company.owner.put(company.sso, {"type": "saml", "metadata_url": host.url}).ok()
        company.idp.keys = key_pair("new")
        assert [company.arrive(company.email()).status for _ in range(3)] == [401] * 3
        host.outage = 200, company.idp.metadata().encode(), {}
        clock.forward(minutes=1)
        assert [company.arrive(company.email()).status for _ in range(2)] == [200, 200]
        assert len(host.received) == 3


def test_another_identity_provider_waits_for_its_test_and_then_takes_over(company):
    email, old, new = company.email(), company.idp, SamlIdp()
    person = company.signed_in(email, subject="old")
    company.idp = new
    shown = company.connect()
    assert (shown["status"], shown["issuer"], shown["pending"]["issuer"]) == ("pending", old.entity_id, new.entity_id)
    assert company.arrive(email).status == 401
    company.idp = old
    assert company.signed_in(email, subject="old").id == person.id
    company.idp = new
    company.test()
    person.get(company.org).refused(401, "unauthorized")
    assert company.signed_in(email, subject="new").id == person.id


def test_turning_it_off_signs_out_whoever_came_only_through_it(company, root, directory):
    directory.add_user(email := company.email())
    page = company.arrive(email)
    root.delete(company.sso).ok()
    assert (is_signed_in(page.visitor), status_of(company), directory.send("GET", "/Users").status) == (
        False,
        "none",
        401,
    )


def test_after_a_root_keys_transfer_it_is_locked_until_support_unlocks_it(admin, company, root):
    heir = company.team.join("admin")
    root.post(f"{company.org}/transfer", {"user_id": heir.id}).ok()
    company.owner = heir
    for method, path, body in (
        ("PUT", "sso", {"type": "saml", "metadata_xml": company.idp.metadata(key_pair("new")[1])}),
        ("PATCH", "sso", {"default_role": "admin"}),
        ("DELETE", "sso", None),
        ("POST", "scim-token", None),
    ):
        heir.request(method, f"{company.org}/{path}", body).refused(403, "sso_locked")
    assert company.signed_in().get(company.org).status == 200
    assert admin("unlock-sso", company.team.slug)[0] == 0
    assert company.connect(key_pair("new")[1])["locked"] is False


def test_support_can_verify_and_release_a_domain(admin, company):
    assert admin("verify-domain", company.team.slug, "Second.example")[0] == 0
    assert company.arrive("ana@second.example").status == 200
    assert [admin("release-domain", "second.example")[0] for _ in range(2)] == [0, 1]
    assert company.arrive("ana@second.example").status == 401


def test_a_certificate_works_however_it_was_pasted_and_the_page_warns_before_it_expires(api, company):
    pem = company.idp.keys[1]
    bare = "".join(pem.splitlines()[1:-1])
    shown = [company.connect(each)["certificates"] for each in (pem, pem.replace("\n", "\r\n"), bare, f"\n  {bare}\n")]
    assert shown == shown[:1] * 4
    visitor = Visitor(api).holding(company.owner)
    assert "certificate expires" not in visitor.get("/dashboard/sso").text
    page = visitor.get("/dashboard/sso").submit(
        "connect", "saml", metadata_xml=company.idp.metadata(key_pair("brief", 9)[1])
    )
    assert "certificate expires" in page.text


def test_metadata_may_be_512_kilobytes(company):
    def padded(size):
        return {"type": "saml", "metadata_xml": f"\ufeff{company.idp.metadata()}<!--{'x' * size}-->"}

    company.owner.put(company.sso, padded(500_000)).ok()
    company.owner.put(company.sso, padded(530_000)).refused(400, "validation_error", "metadata_xml")


@pytest.mark.parametrize(
    ("edit", "told"),
    [
        (lambda xml: xml[:-9], "is not valid XML"),
        (lambda xml: f'<!DOCTYPE x [<!ENTITY a "b">]>{xml}', "DOCTYPE"),
        (lambda xml: xml.replace("IDPSSO", "SPSSO"), "one SAML identity provider"),
        (lambda xml: f"<all>{xml}{xml}</all>", "it describes 2"),
        (lambda xml: xml.replace("HTTP-Redirect", "SOAP"), "HTTP-Redirect"),
        (lambda xml: xml.replace('Location="https', 'Location="javascript'), "https://"),
        (lambda xml: xml.replace('use="signing"', 'use="encryption"'), "signing certificates"),
        (lambda xml: re.sub("MII.{9}", "MII", xml, count=1), "cannot be read"),
    ],
)
def test_faulty_metadata_is_refused_with_its_cause(team, edit, told):
    body = {"type": "saml", "metadata_xml": edit(SamlIdp().metadata())}
    team.upgrade().owner.put(f"/v1/orgs/{team.id}/sso", body).refused(400, "validation_error", told)


def test_a_root_keys_transfer_locks_a_mere_claim_too(team, root):
    domains, heir = f"/v1/orgs/{team.upgrade().id}/domains", team.join("admin")
    team.owner.post(domains, {"domain": "claimed.example"}).ok(201)
    root.post(f"/v1/orgs/{team.id}/transfer", {"user_id": heir.id}).ok()
    heir.post(f"{domains}/claimed.example/verify").refused(403, "sso_locked")
    heir.delete(f"{domains}/claimed.example").refused(403, "sso_locked")


def test_renewing_the_one_that_serves_keeps_the_pending_one_and_a_put_drops_it(company):
    company.owner.put(company.sso, {"type": "saml", "metadata_xml": SamlIdp().metadata()}).ok()
    renewal = {"metadata_xml": company.idp.metadata(key_pair("new")[1])}
    assert (company.owner.patch(company.sso, renewal).ok()["status"], company.connect()["status"]) == (
        "pending",
        "active",
    )
