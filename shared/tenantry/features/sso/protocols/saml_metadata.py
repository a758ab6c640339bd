"""Reading an IdP's SAML metadata. It checks no signature, so it needs none of the large XML libraries."""

import base64
import re
from typing import TYPE_CHECKING

from tenantry.base import clock, ids
from tenantry.base.network import fetching
from tenantry.base.network.calls import CallFailed
from tenantry.features.sso.inputs import LARGEST_XML
from tenantry.records.enterprise.connections import Certificate, SamlConnection

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_METADATA, _SIGNATURE = "{urn:oasis:names:tc:SAML:2.0:metadata}", "{http://www.w3.org/2000/09/xmldsig#}"
_REDIRECT = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
_MOST_CERTIFICATES, _LONGEST_CERTIFICATE, _LONGEST_ADDRESS = 10, 12_000, 1024


def fetch(url: str) -> SamlConnection:
    """Like `read`, it raises a `ValueError` that says what is wrong."""
    try:
        answer = fetching.get(url, most_bytes=LARGEST_XML, headers={"accept": "application/samlmetadata+xml, */*"})
    except CallFailed as failure:
        raise ValueError(f"could not be fetched. {str(failure).rstrip('.')}") from None
    return read(answer.body) | {"metadata_url": url}


def read(xml: str | bytes) -> SamlConnection:
    entities = _parsed(xml).iter(f"{_METADATA}EntityDescriptor")
    providers = [(each, role) for each in entities for role in each.findall(f"{_METADATA}IDPSSODescriptor")]
    if len(providers) != 1:
        raise ValueError(
            f"must describe exactly one SAML identity provider (IDPSSODescriptor), but it describes {len(providers)}"
        )
    ((entity, role),) = providers
    issuer = entity.get("entityID", "").strip()
    if not 0 < len(issuer) <= _LONGEST_ADDRESS:
        raise ValueError("must have an entityID of up to 1,024 characters")
    return SamlConnection(
        type="saml",
        id=ids.new_id("con"),
        issuer=issuer,
        sign_in_url=_sign_in_url(role),
        certificates=_certificates(role),
    )


def _parsed(xml: str | bytes) -> "Element":
    from defusedxml import DefusedXmlException, ElementTree

    try:
        return ElementTree.fromstring(xml.lstrip("\ufeff \t\r\n") if isinstance(xml, str) else xml, forbid_dtd=True)
    except DefusedXmlException:
        raise ValueError("must not have a DOCTYPE") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise ValueError(f"is not valid XML: {error}") from None


def _sign_in_url(role: "Element") -> str:
    services = role.findall(f"{_METADATA}SingleSignOnService[@Binding='{_REDIRECT}']")
    url = services[0].get("Location", "").strip() if services else ""
    if not 0 < len(url) <= _LONGEST_ADDRESS:
        raise ValueError("must have a SingleSignOnService with the HTTP-Redirect binding")
    try:
        return fetching.check_url(url)
    except ValueError as error:
        raise ValueError(f"has a sign-in URL that {error}") from None


def _certificates(role: "Element") -> list[Certificate]:
    keys = (each for each in role.findall(f"{_METADATA}KeyDescriptor") if each.get("use", "signing") == "signing")
    texts = (each.text or "" for key in keys for each in key.iter(f"{_SIGNATURE}X509Certificate"))
    distinct = dict.fromkeys(re.sub(r"-----[A-Z ]+-----|\\[rn]|\s", "", text) for text in texts)  # as people paste them
    if not 0 < len(distinct) <= _MOST_CERTIFICATES:
        raise ValueError(f"must have 1 to {_MOST_CERTIFICATES} signing certificates")
    return list(map(_certificate, distinct))


def _certificate(encoded: str) -> Certificate:
    from cryptography import x509
    from cryptography.hazmat.primitives.hashes import SHA256

    try:
        parsed = x509.load_der_x509_certificate(base64.b64decode(encoded[:_LONGEST_CERTIFICATE], validate=True))
    except (ValueError, x509.InvalidVersion):
        raise ValueError("has a certificate that cannot be read. Check that it is not truncated") from None
    fingerprint = parsed.fingerprint(SHA256()).hex(":").upper()
    return Certificate(der=encoded, fingerprint=fingerprint, expires_at=clock.timestamp(parsed.not_valid_after_utc))
