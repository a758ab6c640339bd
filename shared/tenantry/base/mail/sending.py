"""Mail through SES, as text and HTML."""

from typing import TYPE_CHECKING

from tenantry.base import telemetry
from tenantry.base.aws import clients
from tenantry.base.branding.brand import Brand
from tenantry.base.mail.message import Mail, one_line
from tenantry.base.mail.template import as_html, as_text
from tenantry.base.settings import settings
from tenantry.base.validation import emails

if TYPE_CHECKING:
    from types_boto3_sesv2.type_defs import ContentTypeDef, MessageTypeDef


def send(mail: Mail, brand: Brand) -> bool:
    """Whether SES took it. Mail follows a committed change, so failing to send it fails nothing."""
    if not settings().mail_from:
        return False
    content: MessageTypeDef = {
        "Subject": _utf8(one_line(mail.subject)),
        "Body": {"Text": _utf8(as_text(mail, brand)), "Html": _utf8(as_html(mail, brand))},
    }
    try:
        clients.client("sesv2").send_email(
            FromEmailAddress=settings().mail_from,
            Destination={"ToAddresses": [emails.in_ascii(mail.to)]},
            Content={"Simple": content},
        )
    except clients.AWS_ERRORS as error:
        telemetry.warn("SES did not take a mail", error)
        telemetry.count("MailFailures")
        return False
    return True


def _utf8(text: str) -> "ContentTypeDef":
    return {"Data": text, "Charset": "UTF-8"}
