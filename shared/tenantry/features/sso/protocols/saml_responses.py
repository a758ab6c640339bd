"""Checking a SAML response. python3-saml checks the signature and most rules; those that it leaves out are here."""

import base64
from typing import Any
from urllib.parse import urlsplit

from onelogin.saml2.errors import OneLogin_Saml2_ValidationError as Invalid
from onelogin.saml2.response import OneLogin_Saml2_Response
from onelogin.saml2.settings import OneLogin_Saml2_Settings
from onelogin.saml2.xml_utils import OneLogin_Saml2_XML

from tenantry.features.sso.addresses import Addresses
from tenantry.features.sso.inputs import LARGEST_XML
from tenantry.features.sso.protocols.assertions import Assertion, SignInFailed, assertion_from, refused_with
from tenantry.records.enterprise.connections import SamlConnection

_CONFIRMATIONS = "/samlp:Response/saml:Assertion/saml:Subject/saml:SubjectConfirmation/saml:SubjectConfirmationData"
_CLAIMS = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/"
# In lower case, and in the order in which they count.
_EMAILS = ("email", "mail", "emailaddress", "user.email", f"{_CLAIMS}emailaddress", "urn:oid:0.9.2342.19200300.100.1.3")
_FULL_NAMES = ("displayname", "name", "http://schemas.microsoft.com/identity/claims/displayname", "urn:oid:2.5.4.3")
_FIRST_NAMES = ("firstname", "first_name", "givenname", f"{_CLAIMS}givenname", "urn:oid:2.5.4.42")
_LAST_NAMES = ("lastname", "last_name", "sn", "surname", f"{_CLAIMS}surname", "urn:oid:2.5.4.4")
_CAUSES = {
    Invalid.NO_SIGNATURE_FOUND: (
        "Neither the response nor its assertion is signed. Turn on signing at your identity provider."
    ),
    Invalid.ASSERTION_EXPIRED: "The response has expired. Check the identity provider's clock.",
    Invalid.ASSERTION_TOO_EARLY: "The response is not valid yet. Check the identity provider's clock.",
    Invalid.WRONG_AUDIENCE: "The response is for a different audience. Check the entity ID at your identity provider.",
    Invalid.WRONG_SUBJECTCONFIRMATION: (
        "The assertion has expired, or is for a different request or ACS URL. "
        "Check the ACS URL at your identity provider."
    ),
    Invalid.DEPRECATED_SIGNATURE_METHOD: "The response is signed with SHA-1. Switch your identity provider to SHA-256.",
    Invalid.DEPRECATED_DIGEST_METHOD: "The response uses a SHA-1 digest. Switch your identity provider to SHA-256.",
}


class WrongSignature(SignInFailed):
    def __init__(self) -> None:
        super().__init__(
            "The signature does not match any of the connection's certificates. "
            "If your identity provider has a new certificate, connect again with its current metadata. "
            "Otherwise, the response was altered."
        )


class Response:
    def __init__(self, encoded: str) -> None:
        try:
            xml = base64.b64decode(encoded)
            if len(xml) > LARGEST_XML:
                raise SignInFailed("The response is larger than 512 KB.")
            self._document = OneLogin_Saml2_XML.to_etree(xml)  # which allows no DOCTYPE, and no network
        except (ValueError, SyntaxError) as error:
            raise SignInFailed("The response is not base64-encoded XML, or it contains a DOCTYPE.") from error
        self._encoded = encoded

    @property
    def attempt_id(self) -> str | None:
        """Not yet to be trusted. None if the IdP began the sign-in itself."""
        named = (each.get("InResponseTo") for each in (self._document, *self._confirmations))
        return next(filter(None, named), None)

    def checked(self, connection: SamlConnection, ours: Addresses, attempt_id: str) -> Assertion:
        if OneLogin_Saml2_XML.query(self._document, "//saml:EncryptedAssertion"):
            raise SignInFailed(
                "Encrypted assertions are not supported. Turn off assertion encryption at your identity provider."
            )
        try:
            response = OneLogin_Saml2_Response(_settings(connection, ours), self._encoded)
            response.is_valid(_request_to(ours.acs_url), attempt_id, raise_exceptions=True)
            subject, attributes = response.get_nameid_data(), response.get_attributes()
        except Invalid as error:
            if error.code == Invalid.INVALID_SIGNATURE:
                raise WrongSignature from None
            if error.code == Invalid.STATUS_CODE_IS_NOT_SUCCESS:
                raise refused_with(str(error).rpartition("Success, was ")[2]) from None
            raise SignInFailed(_CAUSES.get(error.code, f"{error}.")) from None
        except Exception as error:  # on odd XML the library raises whatever it meets
            raise SignInFailed("The response is not valid SAML.") from error
        # Where only the assertion is signed, the response around it proves nothing.
        if {each.get("InResponseTo") for each in self._confirmations} != {attempt_id}:
            raise SignInFailed("The assertion does not refer to our sign-in request (InResponseTo).")
        if ours.entity_id not in response.get_audiences():
            raise SignInFailed(_CAUSES[Invalid.WRONG_AUDIENCE])
        return _assertion(attempt_id, ours.org_id, subject or {}, attributes)

    @property
    def _confirmations(self) -> list[Any]:
        return list(OneLogin_Saml2_XML.query(self._document, _CONFIRMATIONS))


def _settings(connection: SamlConnection, ours: Addresses) -> Any:
    certificates = {"signing": [each["der"] for each in connection["certificates"]]}
    described = {
        "strict": True,
        "sp": {"entityId": ours.entity_id, "assertionConsumerService": {"url": ours.acs_url}},
        "idp": {"entityId": connection["issuer"], "x509certMulti": certificates},
        "security": {
            "requestedAuthnContext": False,
            "wantAttributeStatement": False,
            "wantNameId": False,
            "rejectDeprecatedAlgorithm": True,
            "allowRepeatAttributeName": True,
            "allowSingleLabelDomains": True,
        },
    }
    return OneLogin_Saml2_Settings(described, sp_validation_only=True)


def _request_to(url: str) -> dict[str, str]:
    parts = urlsplit(url)
    return {"https": "on" if parts.scheme == "https" else "off", "http_host": parts.netloc, "script_name": parts.path}


def _assertion(attempt_id: str, org_id: str, name_id: dict[str, str], attributes: dict[str, list[Any]]) -> Assertion:
    first = {name.lower(): values[0] for name, values in attributes.items() if values and isinstance(values[0], str)}

    def among(names: tuple[str, ...]) -> str:
        return next((first[name] for name in names if name in first), "")

    subject = (name_id.get("Value") or "").strip()
    lasting = None if name_id.get("Format", "").endswith(":transient") else subject
    name = among(_FULL_NAMES) or f"{among(_FIRST_NAMES)} {among(_LAST_NAMES)}"
    emails = [*map(first.get, _EMAILS), subject, first.get(f"{_CLAIMS}name")]
    sent: dict[str, object] = {name: ", ".join(map(str, values)) for name, values in attributes.items()}
    return assertion_from(attempt_id, org_id, lasting, emails, name, sent)
