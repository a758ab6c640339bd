"""The files that are served as they are. All come from this function; no page loads anything from another host."""

import zlib
from functools import cache
from pathlib import Path

from tenantry.web.http import HttpResponse

_HERE = Path(__file__).parent

_FILES = {
    "/openapi.json": _HERE / "openapi.json",
    "/static/docs.css": _HERE / "static/docs.css",
    "/static/docs.js": _HERE / "static/docs.js",
    "/static/dashboard.css": _HERE / "static/dashboard.css",
    "/static/dashboard.js": _HERE / "static/dashboard.js",
    "/static/icon.svg": _HERE / "static/icon.svg",
    "/static/icons.svg": _HERE / "static/icons.svg",
}
_TYPES = {
    ".json": "application/json",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}

_POLICY = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"


def find(path: str) -> HttpResponse | None:
    if path not in _FILES:
        return None
    headers = {
        "content-type": f"{_TYPES[_FILES[path].suffix]}; charset=utf-8",
        "cache-control": "max-age=3600" if path.startswith("/static/") else "no-cache",
        "content-security-policy": _POLICY,
    }
    return HttpResponse(200, text_of(path), headers)


@cache
def url_of(name: str) -> str:
    """Changes with the file, so that a new release is never drawn with the old style sheet."""
    return f"/static/{name}?v={zlib.crc32(text_of(f'/static/{name}').encode()):x}"


@cache
def text_of(path: str) -> str:
    return _FILES[path].read_text(encoding="utf-8")
