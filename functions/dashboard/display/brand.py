"""The team's brand, as the pages need it. Whatever its colour, text in it and on it stays readable."""

import base64
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from urllib.parse import quote, urlsplit

from markupsafe import Markup

from tenantry.base.branding import colors
from tenantry.base.branding.brand import Brand
from tenantry.base.cache import LocalCache
from tenantry.base.errors import Refusal, Unavailable
from tenantry.records.stage.product import current_product
from tenantry.table.transaction import Transaction

from .. import assets

_LIGHT_PAGE, _DARK_PAGE = "#ffffff", "#12141c"


@dataclass(frozen=True)
class Look:
    name: str
    logo: str
    css: str
    style_source: str  # these two are what the content security policy must allow
    logo_source: str
    support_url: str | None = None

    def with_support_link(self, text: str) -> Markup:
        parts = re.split("([Cc]ontact support)", text) if self.support_url else [text]
        parts[1::2] = [Markup('<a href="{}">{}</a>').format(self.support_url, words) for words in parts[1::2]]
        return Markup().join(parts)


_last_seen: LocalCache[None, Look] = LocalCache(capacity=1)


def current_look(tx: Transaction) -> Look:
    look = _look_of(current_product(tx).brand)
    _last_seen.put(None, look)
    return look


def look_for_error(refusal: Refusal) -> Look:
    """An error page must not fail in its turn, nor wait again for a table that is down."""
    if refusal.code.status < 500:
        with suppress(Unavailable):
            return current_look(Transaction())
    return _last_seen.get(None) or _look_of(Brand())


@lru_cache(maxsize=2)
def _look_of(brand: Brand) -> Look:
    color = brand.color
    text = colors.as_text_on_light(color), colors.as_text_on_dark(color)
    wash = colors.mix(color, _LIGHT_PAGE, 0.9), colors.mix(color, _DARK_PAGE, 0.86)
    css = (
        f":root{{--accent-fill:{color};--on-accent:{colors.text_on(color)};"
        f"--accent:light-dark({','.join(text)});--accent-wash:light-dark({','.join(wash)})}}"
    )
    digest = base64.b64encode(hashlib.sha256(css.encode()).digest()).decode()
    is_default = (brand.name, brand.color) == (Brand.name, Brand.color)
    logo = brand.logo_url or (assets.url_of("icon.svg") if is_default else _monogram(brand))
    logo_source = origin_of(brand.logo_url) if brand.logo_url else "data:"
    return Look(brand.name, logo, css, f"'sha256-{digest}'", logo_source, brand.support_url)


def origin_of(url: str) -> str:
    """Fit for a header, whatever the URL holds."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{quote(parts.netloc.rpartition('@')[2], safe=':[]')}"


def _monogram(brand: Brand) -> str:
    return "data:image/svg+xml," + quote(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">'
        f'<rect width="32" height="32" rx="8" fill="{brand.color}"/>'
        '<text x="16" y="22.5" text-anchor="middle" font-family="sans-serif" font-size="18" font-weight="bold" '
        f'fill="{colors.text_on(brand.color)}">{escape(brand.name[:1].upper())}</text></svg>'
    )
