"""What a mail says. Its text part and its HTML part are both made from this."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Mail:
    """Every field is plain text, and may hold names that users typed."""

    to: str
    subject: str
    heading: str | None = None  # by default, the subject
    lead: str  # also the preview that an inbox shows
    details: tuple[tuple[str, str], ...] = ()  # labels and values
    button: str
    link: str
    footnote: str


def one_line(text: str) -> str:
    """A line break in a name must not start a header, or pass for a paragraph of ours."""
    return " ".join("".join(" " if character < " " else character for character in text).split())
