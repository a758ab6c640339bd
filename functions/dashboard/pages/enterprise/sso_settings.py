"""An owner setting up SSO by themself: domains, the connection, its test, and the sign-in policy."""

from dataclasses import replace

from tenantry.access.admission import Access
from tenantry.access.callers import Person
from tenantry.access.sign_in_policy import bar_for
from tenantry.base import clock
from tenantry.base.clock import Timestamp
from tenantry.features.orgs import usecases as orgs
from tenantry.features.orgs.inputs import OrgChanges
from tenantry.features.sso import connections, domains
from tenantry.features.sso.inputs import LARGEST_XML, NewConnection, NewDomain, SsoChanges
from tenantry.features.sso.shapes import SsoSettings, domain_shape, sso_shape
from tenantry.records.enterprise.sign_in_rules import rules_of
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display.identity_providers import GUIDES
from ...framework.site import page
from ...framework.view import View

_WARN_BEFORE = 30 * clock.DAY


@page(*addresses.in_org("sso"), largest_form=4 * LARGEST_XML)
def sso_settings(view: View) -> HttpResponse:
    access = view.org()
    sso = sso_shape(access)
    return view.page(
        "sso.html",
        access,
        sso=sso,
        domains=list(map(domain_shape, domains.list_domains(access))),
        guides=GUIDES,
        may_require_sso=_would_pass_sso_policy(access),
        expires_at=certificate_expiry(sso),
    )


@sso_settings.on("add-domain")
def add_domain(view: View) -> HttpResponse:
    claim = domains.claim_domain(view.org(), view.form.read(NewDomain, "domain").domain)
    return view.done(f"Now add the TXT record to the DNS of {claim['domain']}.")


@sso_settings.on("verify-domain")
def verify_domain(view: View) -> HttpResponse:
    return view.done(f"{domains.verify_domain(view.org(), view.form['target'])['domain']} is verified.")


@sso_settings.on("remove-domain")
def remove_domain(view: View) -> HttpResponse:
    return view.done(f"{domains.remove_domain(view.org(), view.form['target'])['domain']} is removed.")


@sso_settings.on("connect")
def connect(view: View) -> HttpResponse:
    names = ("metadata_url", "metadata_xml", "issuer", "client_id", "client_secret")
    filled_in = {name: value for name in names if (value := view.form.optional(name))}
    sso = connections.connect(view.org(), view.form.read(NewConnection, type=view.form["target"], **filled_in))
    return view.done("Connection saved. Select Test sign-in to activate it." if sso.untested else "Connection updated.")


@sso_settings.on("joining")
def save_joining(view: View) -> HttpResponse:
    connections.update(
        view.org(), view.form.read(SsoChanges, "default_role", auto_join=view.form["auto_join"] == "yes")
    )
    return view.done("Settings saved.")


@sso_settings.on("policy")
def save_policy(view: View) -> HttpResponse:
    orgs.update_org(view.org(), view.form.read(OrgChanges, "sign_in_policy"))
    return view.done("Sign-in policy saved.")


@sso_settings.on("disconnect")
def disconnect(view: View) -> HttpResponse:
    connections.disconnect(view.org())
    return view.done("SSO is off.")


def certificate_expiry(sso: SsoSettings) -> Timestamp | None:
    """Only once it is near."""
    last = max((each["expires_at"] for each in sso["certificates"]), default=None)
    return last if last and last < clock.later(clock.now(), _WARN_BEFORE) else None


def _would_pass_sso_policy(access: Access) -> bool:
    owner, rules = access.caller, replace(rules_of(access.tx, access.org.id), policy="sso")
    return isinstance(owner, Person) and bar_for(owner.user, owner.steps, rules, is_exempt=True) is None
