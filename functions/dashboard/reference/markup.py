"""The document's text as HTML."""

import re

from markupsafe import Markup

_JSON_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*":?|-?\d[\d.]*|true|false|null)')


def prose(text: str) -> Markup:
    """The document uses no Markdown except paragraphs and `code`."""
    return Markup().join(Markup("<p>{}</p>").format(_with_code(each)) for each in text.split("\n\n") if each)


def highlighted(json_text: str) -> Markup:
    parts = _JSON_TOKEN.split(json_text)
    parts[1::2] = [Markup('<span class="ref-{}">{}</span>').format(_kind_of(each), each) for each in parts[1::2]]
    return Markup().join(parts)


def _with_code(text: str) -> Markup:
    parts = text.split("`")
    parts[1::2] = [Markup("<code>{}</code>").format(each) for each in parts[1::2]]
    return Markup().join(parts)


def _kind_of(token: str) -> str:
    return "name" if token.endswith(":") else "string" if token.startswith('"') else "literal"
