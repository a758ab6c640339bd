import json
import socket
from http.client import HTTPConnection

import pytest

from tenantry_cli.terminal import say
from tests.support.server import eventually
from tests.support.world import new_email


@pytest.fixture
def connection(server):
    connection = HTTPConnection(server.url.removeprefix("http://"))
    yield connection
    connection.close()


def test_a_form_typed_or_chunked_body_is_json_all_the_same(team, connection):
    headers = {"Authorization": f"Bearer {team.owner.credential}", "Content-Type": "application/x-www-form-urlencoded"}
    for body in ('{"name": "Café", "slug": "a"}'.encode(), iter([b'{"name": "Caf\xc3', b'\xa9", "slug": "b"}'])):
        connection.request("POST", "/v1/projects/", body, headers)
        assert json.load(connection.getresponse())["name"] == "Café"


@pytest.mark.parametrize("size", [70_000, 7_000_000])
def test_a_large_body_gets_the_error_body(team, size):
    team.owner.post("/v1/projects", b" " * size).refused(413, "body_too_large", "64 KB")


@pytest.mark.parametrize("framing", [b"Content-Length: -1", b"Content-Length: x", b"Transfer-Encoding: chunked"])
def test_a_body_that_is_framed_wrongly_is_a_400(connection, framing):
    with socket.create_connection((connection.host, connection.port)) as raw:
        raw.sendall(b"POST /v1/projects HTTP/1.1\r\n" + framing + b"\r\n\r\nzz\r\n")
        assert raw.makefile("rb").readline().split()[1] == b"400"


def test_any_method_reaches_the_function_and_leaves_the_connection_usable(connection):
    for method, status in (("HEAD", 401), ("PURGE", 405), ("GET", 401)):
        connection.request(method, "/v1/projects")
        response = connection.getresponse()
        assert (response.status, bool(response.read())) == (status, method != "HEAD")


def test_a_mail_and_its_link_show_in_the_terminal(server, team):
    email = new_email()
    team.owner.patch(f"/v1/orgs/{team.id}", {"name": "Ac\x1b[2Jme"}).refused(400, "validation_error")
    invite = team.invite(email, "member")
    assert invite["email_sent"]
    assert invite["accept_url"].startswith(server.url)
    assert f"Mail to {email}" in server.output
    assert invite["accept_url"] in server.output
    assert "\x1b" not in server.output


def test_the_worker_runs_and_sweeps(server, team):
    project = team.project()
    team.key(project)
    team.owner.delete(f"/v1/projects/{project}").ok()
    eventually(lambda: json.loads(server.admin("check", "--json").stdout)["sweeps_pending"] == 0)


def test_a_name_stored_before_names_were_checked_cannot_steer_the_terminal(capsys):
    say("Ac\x1b[2Jme")
    assert capsys.readouterr().out == "Ac[2Jme\n"
