"""The recipes of docs/reference/sdk.md, as they are printed, in the real frameworks."""

import subprocess
import sys
from types import SimpleNamespace

import django
import pytest
from django.conf import settings
from fastapi.testclient import TestClient

from tenantry.sdk import Tenantry
from tenantry.sdk.fastapi import guard
from tests.sdk.support import bearer, recipes

PRINTED_URL = "https://id.example.com"


def run(heading, url):
    recipe = {"__name__": __name__}
    exec(recipes(heading)[0].replace(PRINTED_URL, url), recipe)
    return recipe


def fastapi(url):
    app = run("FastAPI", url)["app"]

    def post(headers, address):
        answer = TestClient(app, client=(address, 1)).post("/jobs", headers=headers)
        return answer.status_code, answer.json().get("detail", answer.json()), answer.headers

    return post


def flask(url):
    client = run("Flask", url)["app"].test_client()

    def post(headers, address):
        answer = client.post("/jobs", headers=headers, environ_base={"REMOTE_ADDR": address})
        return answer.status_code, answer.json, answer.headers

    return post


def rest_framework_view(url):
    if not settings.configured:
        settings.configure(
            INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "rest_framework"],
            TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
            ALLOWED_HOSTS=["testserver"],
            ROOT_URLCONF=(),
            STATIC_URL="/static/",
        )
        django.setup()
    return run("Django REST Framework", url)["Jobs"].as_view()


def rest_framework(url):
    view = rest_framework_view(url)
    from rest_framework.test import APIRequestFactory  # it reads the settings

    def post(headers, address):
        answer = view(APIRequestFactory().post("/jobs", headers=headers, REMOTE_ADDR=address)).render()
        return answer.status_code, answer.data, answer.headers

    return post


each_framework = pytest.mark.parametrize("framework", [fastapi, flask, rest_framework])


@each_framework
def test_a_recipe_passes_on_the_verdict_and_the_address(server, team, framework):
    post, project = framework(server.url), team.project(monthly_quota=1)
    limited, fenced, viewer = team.key(project), team.key(allowed_ips=["192.0.2.1"]), team.key(role="viewer")

    def outcome(key, address="testclient"):
        status, body, _ = post(bearer(key), address)
        return status, body.get("project") or body["error"]

    assert outcome(limited) == (200, project)
    assert outcome(viewer) == (403, "permission_missing")
    assert outcome(fenced, "192.0.2.1") == (200, team.default)
    assert outcome(fenced, "192.0.2.2") == outcome(fenced) == (403, "ip_not_allowed")
    assert post({"X-Api-Key": team.first_key.credential}, "")[0] == 200

    status, body, headers = post(bearer(limited), "")
    assert (status, body["error"], int(headers["retry-after"]) > 0) == (429, "quota_exceeded", True)
    status, _, headers = post({}, "")
    assert (status, headers["www-authenticate"]) == (401, "Bearer")


def test_rest_frameworks_own_pages_verify_once(server, team):
    key, view = team.key(team.project(monthly_quota=1)), rest_framework_view(server.url)
    from rest_framework.test import APIRequestFactory

    requests = (APIRequestFactory().post("/jobs", headers={"accept": "text/html"} | each) for each in ({}, bearer(key)))
    assert [view(request).render().status_code for request in requests] == [401, 200]


@each_framework
def test_a_recipe_lets_nobody_in_while_tenantry_is_down(nowhere, framework):
    status, _, headers = framework(nowhere)({"Authorization": "Bearer any"}, "192.0.2.1")
    assert (status, headers["retry-after"]) == (503, "1")


def test_the_first_lines_of_the_page_work(server, team):
    request = SimpleNamespace(headers=bearer(team.first_key))
    assert run("The SDK", server.url)["project_of"](request) == team.default


def test_a_guard_shows_as_bearer_auth_and_adds_no_parameter():
    document = run("FastAPI", PRINTED_URL)["app"].openapi()
    route = document["paths"]["/jobs"]["post"]
    ((name, scheme),) = document["components"]["securitySchemes"].items()
    assert (scheme["type"], scheme["scheme"], route["security"]) == ("http", "bearer", [{name: []}])
    assert not {"parameters", "requestBody"} & route.keys()


def test_a_guard_with_a_mistaken_demand_stops_the_start():
    with pytest.raises(TypeError, match="permissions"):
        guard(Tenantry(PRINTED_URL), permissions="jobs:write")


@pytest.mark.proof
def test_a_team_can_test_its_routes_with_the_fixture(tmp_path):
    conftest, test = recipes("Testing your routes")
    app = "import os\n" + recipes("FastAPI")[0].replace(f'"{PRINTED_URL}"', 'os.environ["TENANTRY_URL"]')
    product = '[permissions]\n"jobs:write" = { role = "member" }'
    for name, text in {"conftest.py": conftest, "test_app.py": test, "app.py": app, "product.toml": product}.items():
        (tmp_path / name).write_text(text)
    result = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True, text=True)
    assert "1 passed" in result.stdout, result.stdout
