"""The API reference: what customers see at /docs, and the operator at /docs/operator."""

import json
import re
import shlex
from html import unescape

import pytest

from tenantry.base.instance import Instance
from tests.support.documented import OPENAPI
from tests.support.wiretap import wiretap

OUR_WORDS = re.compile(r"\b(tenantry|stage|operators?|root|verify|cells?|instances?|codespar)\b", re.IGNORECASE)
WIRE_NAMES = re.compile(
    r"x-tenantry-\w+|/verify-email|{domain}/verify|\$DOMAIN/verify|[Vv]erify (your email|the new address)"
)


def paths_by_operation(document):
    return {each["operationId"]: path for path, methods in document["paths"].items() for each in methods.values()}


def pages_of(api, home):
    overview = api.get(home).body.decode()
    sections = set(re.findall(rf'href="({home}/[\w-]+)"', overview))
    return [overview, *(api.get(each).body.decode() for each in sections)]


def operations_on(pages):
    return sorted(name for page in pages[1:] for name in re.findall(r'<section id="(\w+)"', page))


def test_the_operator_sees_every_endpoint_once(api):
    assert operations_on(pages_of(api, "/docs/operator")) == sorted(paths_by_operation(OPENAPI))


def test_customers_see_the_brand_and_only_their_own_endpoints(own_stack, api, root):
    root.apply(name="Acme <Jobs>", logo_url="https://cdn.acme.example/logo.svg", support_url="mailto:help@acme.example")
    pages, document = pages_of(api, "/docs"), api.get("/docs/openapi.json").ok()

    theirs = {
        name
        for name, path in paths_by_operation(OPENAPI).items()
        if not path.startswith(("/v1/operator", "/v1/verify", "/health")) and name != "add_org_member"
    }
    assert operations_on(pages) == sorted(theirs) == sorted(paths_by_operation(document))
    links = [f'href="{each}"' for each in ("/dashboard", "mailto:help@acme.example", "/docs/openapi.json")]
    for page in pages:
        assert all(each in page for each in ("Acme &lt;Jobs&gt;", 'src="https://cdn.acme.example/logo.svg"', *links))
    assert document["info"]["title"] == "Acme <Jobs> API"
    assert "unsafe" not in api.get("/docs").headers["content-security-policy"]
    for text in (json.dumps(document), *(re.sub("<style>.*</style>|<[^>]*>", " ", page) for page in pages)):
        assert OUR_WORDS.findall(WIRE_NAMES.sub("", text)) == []


def test_the_customers_document_has_the_components_that_it_uses_and_no_others(api):
    document = api.get("/docs/openapi.json").ok()
    components = document["components"]
    defined = {f"{kind}/{name}" for kind in ("schemas", "parameters") for name in components[kind]}
    assert defined == set(re.findall(r'"#/components/(.*?)"', json.dumps(document)))
    assert sorted(components["securitySchemes"]) == ["key", "person"]
    assert {"ManagedOrg", "ProductFile", "Verification"} <= OPENAPI["components"]["schemas"].keys() - components[
        "schemas"
    ]


def test_an_example_request_works_as_printed(api, team):
    html = api.get("/docs/api-keys").body.decode()
    curl = unescape(re.search(r'id="mint_key-curl">(.*?)</pre>', html, re.DOTALL)[1])
    _, _, method, url, *options = shlex.split(curl.replace("\\\n", "").replace("$API_KEY", team.first_key.credential))
    headers = dict(each.split(": ") for each in options[1:-2:2])
    sent = api.transport(method, "/" + url.split("/", 3)[3], headers, options[-1].encode())
    assert sent.status == 201


@pytest.mark.parametrize("path", ["/docs/webhooks", "/docs/operators", "/docs/operator/nothing"])
def test_a_page_that_the_reader_does_not_have_is_not_found(api, path):
    page = api.get(path)
    assert (page.status, b"Go to the overview" in page.body) == (404, True)


def test_the_reference_stays_up_while_the_table_is_down(api):
    failed = []

    def fail(call):
        failed.append(call)
        return call.fail("AccessDeniedException")

    with Instance().active(), wiretap.intercept(fail):
        page = api.get("/docs/audit")
    assert (page.status, bool(failed)) == (200, True)
