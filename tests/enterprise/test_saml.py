"""Which SAML responses count."""

import re
from urllib.parse import urlsplit

import pytest
from onelogin.saml2.constants import OneLogin_Saml2_Constants as Names

from tests.dashboard.test_providers import is_signed_in
from tests.dashboard.visitor import Visitor
from tests.support.enterprise import Company, person_in
from tests.support.saml import key_pair, request_in
from tests.support.world import new_team

CLAIMS = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims"


@pytest.fixture(scope="module")
def company(api):
    return Company(new_team(api))


def cut(pattern, instead=""):
    return lambda xml: re.sub(pattern, instead, xml, flags=re.DOTALL)


def with_a_second_assertion(xml):
    signed = re.search("<Assertion.*</Assertion>", xml, re.DOTALL)[0]
    return xml.replace(signed, cut("<ds:Signature.*</ds:Signature>")(signed).replace('ID="a', 'ID="b') + signed)


@pytest.mark.parametrize("signs", ["assertion", "response", "both"])
def test_either_part_may_be_signed(company, signs):
    assert company.signed_in(signs=signs).id in company.roles()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"signs": "nothing"}, "Neither the response nor its assertion is signed"),
        ({"keys": key_pair("stranger")}, "does not match any"),
        ({"after": cut("ana@", "eve@")}, "does not match any"),
        ({"after": cut("ana@", "eve@"), "signs": "response"}, "does not match any"),
        ({"after": with_a_second_assertion}, "1 assertion"),
        ({"algorithms": (Names.RSA_SHA1, Names.SHA1)}, "SHA-1"),
        ({"before": cut('NotOnOrAfter="2', 'NotOnOrAfter="1')}, "expired"),
        ({"before": cut('NotBefore="2', 'NotBefore="3')}, "not valid yet"),
        ({"before": cut("<Audience>", "<Audience>x")}, "different audience"),
        ({"before": cut("<AudienceRestriction>.*</AudienceRestriction>")}, "different audience"),
        ({"before": cut("idp.example.com", "other.example.com")}, "Invalid issuer"),
        ({"before": cut('Recipient="[^"]*', 'Recipient="https://other.example.com')}, "different request or ACS URL"),
        ({"before": cut(' InResponseTo="[^"]*"')}, "does not refer to our sign-in request"),
        ({"after": cut("status:Success", "status:Requester")}, "The reason given is unsigned"),
        ({"after": lambda xml: f'<!DOCTYPE x [<!ENTITY a "b">]>{xml}'}, "DOCTYPE"),
        ({"after": lambda xml: xml[:200]}, "not base64-encoded XML"),
        ({"after": lambda xml: f"{xml}<!--{'x' * 530_000}-->"}, "larger than 512 KB"),
        ({"subject": "7", "attributes": {"uid": "ana"}}, "an email address. It sent these attributes: uid"),
    ],
)
def test_a_faulty_response_signs_nobody_in_and_only_the_owner_sees_why(company, clock, fault, cause):
    clock.forward(minutes=len(company.causes()) + 1)  # past the limit on recorded failures
    page = company.arrive(company.email("ana"), **fault)
    assert (page.status, cause in page.text, is_signed_in(page.visitor)) == (401, False, False)
    assert cause in company.causes()[0]


def test_a_comment_cannot_cut_a_signed_email_short(company):
    email = f"{company.email('ana')}.stranger.example"
    assert company.arrive(email, after=cut(r"\.stranger", "<!---->.stranger")).status == 401


def test_a_response_counts_once_and_only_in_the_browser_that_began_it(api, company):
    visitor, copied, other = Visitor(api), Visitor(api), Visitor(api)
    posting = company.idp.respond(company.leave(visitor), company.email())
    copied.cookies = dict(visitor.cookies)
    company.leave(other)
    assert [each.post(*posting).status for each in (other, visitor, copied)] == [401, 200, 401]
    assert company.causes()[0] == "This response from the identity provider was already used. Sign in again."


def test_an_old_assertion_cannot_be_put_under_a_new_request(api, company):
    first, visitor = company.leave(Visitor(api)), Visitor(api)
    asked = request_in(company.leave(visitor))[1]
    path, form = company.idp.respond(
        first, company.email(), after=lambda xml: xml.replace(request_in(first)[1], asked, 1)
    )
    assert visitor.post(path, form | {"RelayState": asked}).status == 401


def test_a_response_for_one_org_counts_at_no_other(api, company):
    other = Company(new_team(api), connected=False)
    other.idp = company.idp
    other.connect(), other.test()
    visitor = Visitor(api)
    path, form = company.idp.respond(company.leave(visitor), other.email())
    for target in (path, path.replace(company.team.id, other.team.id)):
        assert visitor.post(target, form).status == 401


def test_when_the_identity_provider_begins_we_start_our_own_request(api, company):
    unasked = cut(' InResponseTo="[^"]*"')
    path, form = company.idp.respond(company.leave(Visitor(api)), company.email(), before=unasked, after=unasked)
    page = Visitor(api).post(path, form | {"RelayState": ""})
    assert (urlsplit(page.leaves_for).hostname, is_signed_in(page.visitor)) == ("idp.example.com", False)
    assert company.answer(page.visitor, page.leaves_for, company.email()).status == 200
    assert Visitor(api).post(path, form).status == 401  # it was an answer to us, so asking again would loop


def test_the_email_and_the_name_are_found_where_each_provider_puts_them(company):
    for options, name in (
        (lambda email: {"attributes": {}}, None),
        (lambda email: {"subject": "a1", "attributes": {f"{CLAIMS}/name": email, f"{CLAIMS}/givenname": "Ana"}}, "Ana"),
        (
            lambda email: {"subject": "a2", "attributes": {"Email": email.upper(), "firstName": "A", "lastName": "R"}},
            "A R",
        ),
    ):
        email = company.email()
        user = company.signed_in(email, **options(email)).get("/v1/whoami").ok()["user"]
        assert (user["email"], user["email_verified"], user["display_name"]) == (email, True, name)


def test_with_a_transient_name_id_the_email_is_the_subject(company):
    email = company.email()
    assert len({person_in(company.arrive(email, subject=each, name_format="transient")).id for each in "ab"}) == 1
