import re
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, Field, StringConstraints

from tenantry.base.network import fetching
from tenantry.base.validation import emails
from tenantry.base.validation.inputs import Input, Omittable
from tenantry.base.validation.patches import Patch
from tenantry.records.roles import GrantableOrgRole

LARGEST_XML = 512 * 1024

_LABEL = "[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?"
_LONGEST_DOMAIN = 230  # the name of its TXT record must fit in 253


def domain_in(text: str) -> str:
    """In ASCII and lower case."""
    domain = emails.in_ascii("a@" + text.strip().removeprefix("@").removesuffix(".").lower())[2:]
    if len(domain) > _LONGEST_DOMAIN or not re.fullmatch(rf"(?:{_LABEL}\.)+(?![0-9]+$){_LABEL}", domain):
        raise ValueError("must be the part of an email address after the @, such as example.com")
    return domain


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
Url = Annotated[Text, AfterValidator(fetching.check_url)]
Xml = Annotated[str, Field(max_length=LARGEST_XML, description="The identity provider's SAML metadata, up to 512 KB.")]


class NewDomain(Input):
    domain: Annotated[str, Field(max_length=300), AfterValidator(domain_in)]


class _Options(Input):
    largest_body: ClassVar = 2 * LARGEST_XML  # with room for JSON's escapes

    default_role: Omittable[GrantableOrgRole] = None
    auto_join: Omittable[bool] = None
    revoke_keys_on_deprovision: Omittable[bool] = None


OPTIONS = tuple(_Options.model_fields)


class NewConnection(_Options):
    """SAML takes `metadata_xml` or `metadata_url`. OIDC takes `issuer`, `client_id` and `client_secret`."""

    type: Literal["saml", "oidc"]
    metadata_xml: Omittable[Xml] = None
    metadata_url: Omittable[Url] = None
    issuer: Omittable[Url] = None
    client_id: Omittable[Text] = None
    client_secret: Annotated[Omittable[Text], Field(repr=False)] = None


class SsoChanges(_Options, Patch):
    instead: ClassVar = dict.fromkeys(("type", "issuer", "client_id", "metadata_url"), "To change it, call PUT.")
    counters = ("recent_failures",)

    metadata_xml: Omittable[Xml] = None
    client_secret: Annotated[Omittable[Text], Field(repr=False)] = None
