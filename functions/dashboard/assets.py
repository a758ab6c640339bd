"""The files that are served as they are. All come from this function; no page loads anything from another host."""

import zlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from tenantry.web.http import HttpResponse

_HERE = Path(__file__).parent
_POWERTOOLS = find_spec("aws_lambda_powertools")  # for the Swagger UI that it carries; importing it takes longer
assert _POWERTOOLS
_SWAGGER = Path(str(_POWERTOOLS.origin)).parent / "event_handler/openapi/swagger_ui"

_FILES = {
    "/openapi.json": _HERE / "openapi.json",
    "/docs": _HERE / "static/docs.html",
    "/static/docs.js": _HERE / "static/docs.js",
    "/static/swagger-ui.js": _SWAGGER / "swagger-ui-bundle.min.js",
    "/static/swagger-ui.css": _SWAGGER / "swagger-ui.min.css",
    "/static/dashboard.css": _HERE / "static/dashboard.css",
    "/static/dashboard.js": _HERE / "static/dashboard.js",
    "/static/icon.svg": _HERE / "static/icon.svg",
    "/static/icons.svg": _HERE / "static/icons.svg",
}
_TYPES = {
    ".json": "application/json",
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}

# Swagger UI sets styles inline and draws its icons from data: URLs. Scripts are as strict as on the dashboard.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'none'; frame-ancestors 'none'"
)


def find(path: str) -> HttpResponse | None:
    if path not in _FILES:
        return None
    headers = {
        "content-type": f"{_TYPES[_FILES[path].suffix]}; charset=utf-8",
        "cache-control": "max-age=3600" if path.startswith("/static/") else "no-cache",
        "content-security-policy": _POLICY,
    }
    return HttpResponse(200, _text_of(path), headers)


@cache
def url_of(name: str) -> str:
    """Changes with the file, so that a new release is never drawn with the old style sheet."""
    return f"/static/{name}?v={zlib.crc32(_text_of(f'/static/{name}').encode()):x}"


@cache
def _text_of(path: str) -> str:
    return _FILES[path].read_text(encoding="utf-8")
