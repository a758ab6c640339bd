"""The commands with which support helps an org with its SSO."""

from argparse import Namespace

from tenantry.access.callers import Operator
from tenantry.access.credentials.operators import as_operator
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.inputs import checked
from tenantry.features.operator.orgs import enter_org
from tenantry.features.sso import connections, domains
from tenantry.features.sso.inputs import domain_in
from tenantry.features.sso.shapes import domain_shape
from tenantry.records.enterprise.domains import holder_of

from .output import show


def verify_domain(arguments: Namespace) -> None:
    domain = checked("domain", domain_in, arguments.domain)
    claim = as_operator(lambda operator: domains.verify_by_hand(enter_org(operator, arguments.org), domain))
    show(arguments, domain_shape(claim), f"{domain} is verified for {arguments.org}.")


def release_domain(arguments: Namespace) -> None:
    domain = checked("domain", domain_in, arguments.domain)

    def release(operator: Operator) -> str:
        if (org_id := holder_of(operator.tx, domain)) is None:
            raise Refusal(Code.DOMAIN_NOT_FOUND, f"No org has verified {domain}.")
        domains.remove_domain(enter_org(operator, org_id), domain)
        return org_id

    show(
        arguments,
        {"domain": domain, "org_id": as_operator(release)},
        f"Released {domain}. Any org can now verify it.",
    )


def unlock(arguments: Namespace) -> None:
    was_locked = as_operator(lambda operator: connections.unlock(enter_org(operator, arguments.org)))
    state = "is unlocked" if was_locked else "was not locked"
    show(arguments, {"unlocked": was_locked}, f"SSO for {arguments.org} {state}.")
