import secrets

import pytest

from tests.support.wiretap import wiretap
from tests.support.world import new_team


class Claim:
    def __init__(self, team, domain):
        self.team, self.domains = team.upgrade(), f"/v1/orgs/{team.id}/domains"
        self.made = team.owner.post(self.domains, {"domain": domain}).ok(201)
        self.path = f"{self.domains}/{self.made['domain']}"

    def publish(self, dns):
        value = self.made["record_value"]
        dns.records.setdefault(self.made["record_name"], []).append([value[:9], value[9:]])
        return self

    def verify(self):
        return self.team.owner.post(f"{self.path}/verify")


@pytest.fixture
def domain():
    return f"{secrets.token_hex(4)}.example"


def test_a_txt_record_verifies_it_and_a_refusal_says_what_was_found(dns, team, domain):
    claim = Claim(team, domain)
    claim.verify().refused(409, "domain_unverified", "has no TXT record")
    dns.records[claim.made["record_name"]] = [["something else"]]
    claim.verify().refused(409, "domain_unverified", "'something else'")
    claim.publish(dns)
    dns.is_failing = True
    claim.verify().refused(409, "domain_unverified", "DNS lookup")
    dns.is_failing = False
    assert (claim.made["status"], claim.verify().ok()["status"]) == ("pending", "verified")
    assert team.owner.every(claim.domains) == [team.owner.post(claim.domains, {"domain": domain}).json]


def test_one_org_holds_it_and_an_unverified_claim_blocks_nobody(api, dns, root, team, domain):
    squatter, owner = Claim(new_team(api), domain), Claim(team, domain).publish(dns)
    squatter.verify().refused(409, "domain_unverified")
    owner.verify().ok()
    squatter.publish(dns).verify().refused(409, "domain_taken")
    Claim(new_team(api), f"eu.{domain}").publish(dns).verify().ok()
    root.delete(f"/v1/operator/orgs/{team.id}").ok()
    squatter.verify().ok()


def test_of_two_orgs_that_verify_at_once_one_wins(api, dns, domain):
    first, second = (Claim(new_team(api), domain).publish(dns) for _ in range(2))
    with wiretap.before("TransactWriteItems", second.verify):
        first.verify().refused(409, "domain_taken")
    second.team.owner.delete(second.path).ok()
    first.verify().ok()


def test_a_domain_has_one_spelling(team):
    for typed, stored in {" @Example.COM. ": "example.com", "grünhof.example": "xn--grnhof-4ya.example"}.items():
        assert Claim(team, typed).made["domain"] == stored
    for wrong in (
        "com",
        "https://example.com",
        "*.example.com",
        "a@example.com",
        "192.0.2.1",
        "a..com",
        "",
        "a." * 120 + "b",
    ):
        team.owner.post(f"/v1/orgs/{team.id}/domains", {"domain": wrong}).refused(400, "validation_error", "domain")


def test_it_takes_a_plan_with_sso_and_an_org_has_at_most_twenty(team):
    domains = f"/v1/orgs/{team.id}/domains"
    team.owner.post(domains, {"domain": "example.com"}).refused(403, "feature_missing")
    for number in range(20):
        Claim(team, f"d{number}.example")
    team.owner.post(domains, {"domain": "example.com"}).refused(409, "limit_reached")
