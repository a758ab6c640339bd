"""A real browser over the handlers in this process, so that a test can set parameters, move the clock and read mail."""

import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.browser.driving import browsers_at, chromium
from tests.support.client import Client
from tests.support.world import new_team


class Site(ThreadingHTTPServer):
    def __init__(self, gateway):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.posts, self.post_delay = 0, 0
        self._gateway, self._turn = gateway, threading.Lock()

    def transport(self, *request):
        with self._turn:  # as in Lambda, one request at a time
            return self._gateway(*request)


class _Relay(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        answer = self.server.transport(self.command, self.path, dict(self.headers) | {"host": "unused"}, body)
        if self.command == "POST":
            self.server.posts += 1
            time.sleep(self.server.post_delay)
        self.send_response(answer.status)
        headers = [each for each in answer.headers.items() if each[0] != "set-cookie"]
        for name, value in [*headers, *(("set-cookie", cookie) for cookie in answer.cookies)]:
            self.send_header(name, value)
        try:
            self.end_headers()
            self.wfile.write(answer.body)
        except ConnectionError:
            pass  # the browser has moved on, as after a double click

    def do_POST(self):
        self.do_GET()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="package")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def site(api):
    with Site(api.transport) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield site
        site.shutdown()


@pytest.fixture
def team(site):
    return new_team(Client(site.transport))


@pytest.fixture
def new_page(browser, site, configure):
    configure(PublicUrl=site.url)
    site.posts = site.post_delay = 0
    with browsers_at(browser, site.url, may_be_refused=True) as new_page:
        yield new_page


@pytest.fixture
def page(site, new_page, team):
    """The owner's, signed in."""
    page = new_page()
    page.context.add_cookies([{"name": "tenantry_session", "value": team.owner.credential, "url": site.url}])
    page.goto("/dashboard")
    return page
