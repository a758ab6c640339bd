"""From a SCIM token to the directory of its org. No other route takes one."""

import re
from dataclasses import dataclass

from tenantry.access.callers import Caller
from tenantry.access.metering import limits
from tenantry.access.requests import RequestContext
from tenantry.access.rights import Right
from tenantry.base import clock
from tenantry.base.crypto import tokens
from tenantry.base.errors import Refusal, forbidden, unauthorized
from tenantry.base.settings import settings
from tenantry.records.enterprise.scim.tokens import tokens_at
from tenantry.records.tenancy.orgs import Org, org_at
from tenantry.records.tenancy.projects import Project

_TOKEN = re.compile(f"tnm_{tokens.RANDOM_PATTERN}([0-9a-z]{{16}})")


@dataclass
class Directory(Caller):
    """An org's identity provider. A suspension does not hold it back, since it mostly takes access away."""

    org: Org

    @property
    def id(self) -> str:
        return directory_id_of(self.org.id)

    @property
    def scope_id(self) -> str:
        return self.org.id

    def admit(self, project: Project | None = None) -> None:
        self.request.count(limits.tenant_rate(self.org.id, self.id, settings().rate_limit_per_minute))

    def restriction_on(self, right: Right) -> Refusal | None:
        return forbidden(f"SCIM provisioning cannot {right.doing}.")


def directory_id_of(org_id: str) -> str:
    return f"dir_{org_id.removeprefix('org_')}"


def new_token(org_id: str) -> str:
    return f"tnm_{tokens.random_part()}{org_id.removeprefix('org_')}"


def authenticate_directory(context: RequestContext) -> Directory:
    tx, token = context.tx, context.request.credential or ""
    if parts := _TOKEN.fullmatch(token):
        tx.expect(org_at(org_id := f"org_{parts[1]}"))
        stored, org = tx.get(tokens_at(org_id)), tx.get(org_at(org_id))
        if stored and org:
            previous = None if clock.has_passed(stored.previous_expires_at) else stored.previous_digest
            if any(tokens.matches(token, each) for each in (stored.digest, previous)):
                return Directory(tx, context.request, org)
    raise unauthorized(
        "Missing or invalid SCIM token. Send your organization's current token in the header 'Authorization: Bearer "
        "<token>'."
    )
