"""What HTTP clients, monitors and the gateway expect."""

import time

import pytest

from tests.support import stage


def test_head_is_get_without_the_body(api, team):
    paths = ["/health", "/docs", "/static/icon.svg", "/v1/projects", "/v1/verify", "/v1/nothing", "/dashboard/login"]
    for path in paths:
        get, head = (team.first_key.request(method, path) for method in ("GET", "HEAD"))
        assert (head.status, head.body, head.headers["content-type"]) == (get.status, b"", get.headers["content-type"])
    assert api.request("HEAD", "/v1/auth/login").status == 405


@pytest.mark.parametrize(
    "path", ["/%09/other.example/", "/%0a/other.example/", "/%5Cother.example/", "/%2Fother.example/", "/a%0d%0aX:1/"]
)
def test_a_redirect_never_leaves_the_site(api, path):
    location = api.get(path).headers.get("location", "/")
    assert location.isprintable()
    assert location.startswith("/")
    assert not location.startswith(("//", "/\\"))


def test_the_gateway_decodes_a_path_and_nothing_decodes_it_again(team):
    assert stage.event_for("GET", "/%09/a%2541", {})[1]["rawPath"] == "/\t/a%41"
    team.owner.get("/api/admin/projects/by-slug/%64efault").ok()
    team.owner.get("/api/admin/projects/by-slug/%2564efault").refused(404, "not_found")


def test_a_replay_and_the_end_of_the_rate_window_are_told_to_browsers_too(team, configure):
    configure(CorsOrigins="*")
    page = team.owner.sending(idempotency_key="once", origin="https://app.example.com")
    first, again = (page.post("/v1/api-keys", {"name": "Key"}) for _ in range(2))
    assert (first.headers.get("idempotent-replayed"), again.headers.get("idempotent-replayed")) == (None, "true")
    assert "idempotent-replayed" not in page.post("/v1/api-keys", {"name": "Other"}).headers
    reset = int(again.headers["x-ratelimit-reset"])
    assert (reset % 60, -5 < reset - time.time() <= 60) == (0, True)
    assert {"idempotent-replayed", "x-ratelimit-reset"} < set(
        again.headers["access-control-expose-headers"].split(", ")
    )
