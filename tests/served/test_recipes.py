"""The backend and nginx recipes, taken from the guide itself."""

import os
import shutil
import socket
import subprocess
from contextlib import closing

import pytest

from tests.support.client import over_http
from tests.support.docs import code_block
from tests.support.providers import LoopbackServer
from tests.support.server import eventually

GUIDE, PRINTED_URL = "guides/protect-your-api.md", "https://id.example.com"
NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")


class Backend(LoopbackServer):
    def answer(self, method, path, headers, body):
        return 200, {name.lower(): value for name, value in headers.items()} | {"body": body.decode()}, {}


def free_port():
    with closing(socket.create_server(("127.0.0.1", 0))) as probe:
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def python_recipe():
    def in_front_of(url):
        recipe = {}
        exec(code_block(GUIDE, "python").replace(PRINTED_URL, url), recipe)

        def call(headers):
            try:
                return 200, recipe["verify"](headers, role="member")["project_id"], None
            except recipe["Refused"] as refused:
                return refused.status, None, refused.headers.get("retry-after")

        return call

    return in_front_of


@pytest.fixture
def nginx(tmp_path):
    if NGINX is None:
        pytest.skip("nginx is not installed (Debian: apt-get install nginx-light)")
    started = []

    def in_front_of(url):
        port = free_port()
        recipe = code_block(GUIDE, "nginx").replace(PRINTED_URL, url).replace("http://127.0.0.1:3000", backend.url)
        folders = "".join(f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; events {}"
            f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};\n{recipe}\n}} }}"
        )
        started.append(subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "error.log"]))
        eventually(lambda: listens(port) or started[-1].poll() is not None)
        return over_http(f"http://127.0.0.1:{port}")

    with Backend() as backend:
        yield in_front_of
    for process in started:
        process.terminate()
        process.wait()


@pytest.fixture
def nginx_recipe(nginx):
    def in_front_of(url):
        proxy = nginx(url)

        def call(headers):
            answer = proxy.transport("GET", "/jobs?role=viewer", headers, b"")
            project = answer.json["x-tenantry-project-id"] if answer.status == 200 else None
            return answer.status, project, answer.headers.get("retry-after")

        return call

    return in_front_of


@pytest.fixture(params=["python_recipe", "nginx_recipe"])
def recipe(request):
    return request.getfixturevalue(request.param)


def test_a_recipe_passes_on_what_verify_says(server, team, recipe):
    guarded, project = recipe(server.url), team.project(monthly_quota=1)

    def call(key, **more):
        return guarded({"authorization": f"Bearer {key.credential}", **more})

    assert call(team.first_key) == (200, team.default, None)
    assert call(team.first_key, **{"x-codespar-project": project}) == (200, project, None)
    status, _, retry_after = call(team.key(project))
    assert (status, int(retry_after) > 0) == (429, True)
    assert call(team.first_key, **{"x-codespar-project": "prj_0000000000000000"}) == (404, None, None)
    assert call(team.first_key, **{"x-tenantry-project": "prj_0000000000000000"}) == (404, None, None)
    assert call(team.first_key, **{"x-tenantry-project": project, "x-codespar-project": team.default})[0] == 400
    assert call(team.key(role="viewer")) == (403, None, None)
    secret = team.first_key.credential
    for headers in ({"authorization": f"Api-Key {secret}"}, {"authorization": "Bearer theirs", "x-api-key": secret}):
        assert guarded(headers) == (200, team.default, None)
    assert guarded({}) == (401, None, None)
    team.owner.delete(f"/v1/api-keys/{team.first_key.id}").ok()
    assert call(team.first_key) == (401, None, None)


def test_a_recipe_lets_nobody_in_while_tenantry_is_down(team, recipe):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        guarded = recipe(f"http://127.0.0.1:{not_listening.getsockname()[1]}")
        assert guarded({"authorization": f"Bearer {team.first_key.credential}"})[:2] == (503, None)


def test_nginx_passes_the_body_on_and_no_forged_header(server, team, nginx):
    caller = nginx(server.url).using(team.key().credential).sending(x_tenantry_role="owner", x_api_key="secret")
    seen = caller.post("/jobs", b"work").ok()
    assert (seen["x-tenantry-role"], seen["body"]) == ("member", "work")
    assert not seen.keys() & {"authorization", "x-api-key"}


def test_nginx_gives_the_callers_address(server, team, nginx):
    proxy, keys = nginx(server.url), [team.key(allowed_ips=[each]) for each in ("127.0.0.1", "192.0.2.1")]
    assert [proxy.using(key.credential).get("/jobs").status for key in keys] == [200, 403]


@pytest.mark.proof
def test_a_recipe_passes_on_that_the_credits_are_used_up(recipe):
    with LoopbackServer() as tenantry:
        tenantry.outage = 402, {"error": "credits_exhausted"}, {}
        assert recipe(tenantry.url)({"authorization": "Bearer any"})[0] == 402
