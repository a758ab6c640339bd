import re
from contextlib import contextmanager
from dataclasses import dataclass

from tests.support.wiretap import wiretap


@dataclass
class Mail:
    subject: str
    text: str
    html: str

    @property
    def token(self):
        return re.search(r"token=(\w+)", self.text)[1]


@contextmanager
def open_mailbox():
    """Yields a function from an address to what has been handed to SES for it."""

    def mails_to(email, about=""):
        contents = (
            call.body["Content"]["Simple"] for call in calls if call.body["Destination"]["ToAddresses"] == [email]
        )
        return [
            Mail(each["Subject"]["Data"], each["Body"]["Text"]["Data"], each["Body"]["Html"]["Data"])
            for each in contents
            if about in each["Subject"]["Data"]
        ]

    with wiretap.record("sesv2") as calls:
        yield mails_to
