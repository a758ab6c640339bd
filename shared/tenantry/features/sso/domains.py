"""Claiming a domain, and showing with a TXT record that it is the org's."""

import secrets
from contextlib import suppress
from dataclasses import replace

from tenantry.access.admission import Access
from tenantry.access.callers import Operator
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.errors import Code, Refusal
from tenantry.features.sso import dns
from tenantry.features.sso.inputs import domain_in
from tenantry.records.audit import AuditAction, Change
from tenantry.records.enterprise.domains import MOST_DOMAINS, Claim, Domains, domains_of, holder_of, replace_domains
from tenantry.records.enterprise.sign_in_rules import rules_of


def record_of(claim: Claim) -> tuple[str, str]:
    """The name and the value of its TXT record."""
    return f"_sso-challenge.{claim['domain']}", f"sso-verification={claim['challenge']}"


def list_domains(access: Access) -> list[Claim]:
    access.require(Action.READ_SSO)
    return domains_of(access.tx, access.org.id).claims


def claim_domain(access: Access, domain: str) -> Claim:
    """It blocks nobody until it is verified. Claiming it again changes nothing."""
    _require_setting_up(access)
    before = domains_of(access.tx, access.org.id)
    if existing := _claim_in(before, domain):
        return existing
    return _store(access, "domain.added", before, _new_claim(before, domain))


def verify_domain(access: Access, name: str) -> Claim:
    _require_setting_up(access)
    before = domains_of(access.tx, access.org.id)
    claim = _find(before, name)
    if "verified_at" in claim:
        return claim
    _require_free(access, claim["domain"])
    record_name, value = record_of(claim)
    found = access.caller.request.once(record_name, lambda: dns.txt_records(record_name))
    if value not in (each.strip().strip('"') for each in found or ()):
        raise Refusal(Code.DOMAIN_UNVERIFIED, _why_not(record_name, found), final=True)
    return _store(access, "domain.verified", before, claim | {"verified_at": clock.now()})


def verify_by_hand(access: Access, domain: str) -> Claim:
    """For support, who have made sure in another way."""
    access.require(Action.SET_UP_SSO)
    before = domains_of(access.tx, access.org.id)
    claim = _claim_in(before, domain) or _new_claim(before, domain)
    if "verified_at" in claim:
        return claim
    _require_free(access, domain)
    return _store(access, "domain.verified", before, claim | {"verified_at": clock.now()})


def remove_domain(access: Access, name: str) -> Claim:
    access.require(Action.TURN_OFF_SSO)
    if not isinstance(access.caller, Operator):
        rules_of(access.tx, access.org.id).require_unlocked()
    before = domains_of(access.tx, access.org.id)
    claim = _find(before, name)
    if before.verified == {claim["domain"]} and rules_of(access.tx, access.org.id).policy == "sso":
        raise Refusal(
            Code.SSO_ENFORCED,
            "You cannot remove the last verified domain while the organization requires SSO. "
            "Change the sign-in policy first.",
        )
    replace_domains(access.tx, before, replace(before, claims=[each for each in before.claims if each != claim]))
    access.caller.commit(Change("domain.removed", access.org.id, access.org.id, before={"domain": claim["domain"]}))
    return claim


def _require_setting_up(access: Access) -> None:
    access.require(Action.SET_UP_SSO)
    access.plan.require("sso")
    rules_of(access.tx, access.org.id).require_unlocked()


def _new_claim(domains: Domains, domain: str) -> Claim:
    if len(domains.claims) >= MOST_DOMAINS:
        raise Refusal(
            Code.LIMIT_REACHED,
            f"An organization can have up to {MOST_DOMAINS} domains. Remove one before you add another.",
        )
    return Claim(domain=domain, challenge=secrets.token_hex(16), created_at=clock.now())


def _claim_in(domains: Domains, domain: str) -> Claim | None:
    return next((each for each in domains.claims if each["domain"] == domain), None)


def _find(domains: Domains, name: str) -> Claim:
    with suppress(ValueError):
        if claim := _claim_in(domains, domain_in(name)):
            return claim
    raise Refusal(Code.DOMAIN_NOT_FOUND, "Domain not found in this organization. Add the domain first.")


def _require_free(access: Access, domain: str) -> None:
    if holder_of(access.tx, domain):
        raise Refusal(
            Code.DOMAIN_TAKEN,
            "Another organization has already verified this domain. If the domain is yours, contact support.",
        )


def _why_not(record_name: str, found: list[str] | None) -> str:
    if found is None:
        return f"The DNS lookup for {record_name} failed. Try again in a moment."
    seen = ", ".join(repr(each[:100]) for each in found[:5])
    what = (
        f"has the TXT value {seen}, which does not match the value that we gave you" if found else "has no TXT record"
    )
    return f"{record_name} {what}. DNS changes can take a few minutes to appear."


def _store(access: Access, action: AuditAction, before: Domains, claim: Claim) -> Claim:
    claims = {each["domain"]: each for each in (*before.claims, claim)}
    replace_domains(access.tx, before, replace(before, claims=list(claims.values())))
    access.caller.commit(Change(action, access.org.id, access.org.id, after={"domain": claim["domain"]}))
    return claim
