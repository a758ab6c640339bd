"""docs/tutorial.md, followed as it is printed: its files, its commands and what it says they print."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from html import unescape
from pathlib import Path

import httpx
import pytest

from tests.clients.support import free_port
from tests.support.docs import ROOT
from tests.support.programs import Program

pytestmark = pytest.mark.proof

PAGE = (ROOT / "docs/tutorial.md").read_text()
BLOCK = re.compile(r"(.*?)^```(\w+)\n(.+?)^```$", re.DOTALL | re.MULTILINE)
SERVER = re.compile(r"^(tenantry serve|uvicorn) .*--port (\d+)$", re.MULTILINE)


class Reader:
    """Does what the page says. `sees` is the last output, from a terminal or the browser."""

    def __init__(self, home, cleanup):
        self.home, self.cleanup, self.servers, self.sees, self.history = home, cleanup, {}, "", ""
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        self.environment = {"HOME": str(home), "PATH": path, "no_proxy": "*"}
        self.browser = cleanup.enter_context(httpx.Client(follow_redirects=True, trust_env=False, timeout=60))

    def install(self, commands):
        """The one step that is not run: the tests' own environment stands in for the new one."""
        assert (ROOT / re.search(r"pip install --no-deps -r /path/to/tenantry/(.+)", commands)[1]).exists()
        self.folder = self.home / re.search(r"mkdir ~/(\S+)", commands)[1]
        self.folder.mkdir()
        (self.folder / ".venv").symlink_to(sys.prefix)

    def run(self, commands):
        if "pip install" in commands:
            self.install(commands)
        elif pasted := re.fullmatch(r"export (\w+)=(\w+)…\n", commands):
            self.environment[pasted[1]] = max(re.findall(rf"{pasted[2]}\w+", self.history)[::-1], key=len)
        elif server := SERVER.search(commands):
            self.start(commands.replace(server[0], f"exec {server[0]}"), int(server[2]))
        else:
            shell, environment = ("bash", "-ec", commands), os.environ | self.environment
            done = subprocess.run(shell, cwd=self.folder, env=environment, capture_output=True, text=True, timeout=120)
            assert done.returncode == 0, done
            self.see(done.stdout)

    def start(self, commands, port):
        if port in self.servers:
            self.servers[port].stop()
        program = Program("bash", "-ec", commands, cwd=self.folder, environment=self.environment)
        self.servers[port] = self.cleanup.enter_context(program)
        program.prints(r"(?i)ctrl.c.*\n")
        self.see(program.output)

    def open(self, url, signing_in_as=None):
        page = self.browser.get(url)
        if signing_in_as:
            assert "Acme Jobs" in page.text
            hidden = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
            typed = {"email": signing_in_as, "password": re.search(r"Password +(\S+)", self.history)[1]}
            page = self.browser.post(page.url, data={name: unescape(value) for name, value in hidden} | typed)
        if onward := re.search(r'http-equiv="refresh" content="0; url=(.+?)"', page.text):
            page = self.browser.get(unescape(onward[1]))
        self.see(page.raise_for_status().text)

    def see(self, output):
        self.sees = output
        self.history += output


def on_free_ports(page):
    ports = {"8080": str(free_port()), "8000": str(free_port())}
    return re.sub("|".join(ports), lambda printed: ports[printed[0]], page)


def follow(page, reader):
    for prose, language, block in BLOCK.findall(page):
        if address := re.search(r"(?:Open|Reload) <(http.+?)>", prose):
            email = re.search(r"Sign in as `(.+?)`", prose)
            reader.open(address[1], signing_in_as=email and email[1])
        if language == "sh":
            reader.run(block)
        elif language == "text":
            wanted = ".*".join(map(re.escape, block.strip().split("…"))).replace(".*\\\n", ".*").replace("\\\n.*", ".*")
            assert re.fullmatch(wanted, reader.sees.strip(), re.DOTALL), f"{block}\nbut it printed:\n{reader.sees}"
        else:
            (reader.home / re.search(r"Save this as `~/(.+)`:", prose)[1]).write_text(block)


def test_the_tutorial_works_as_printed(tmp_path):
    page = on_free_ports(PAGE)
    with ExitStack() as cleanup:
        follow(page, reader := Reader(tmp_path, cleanup))
        assert "Plan: pro" in reader.sees

        reader.open(re.search(r"<(http\S+/dashboard)>", page)[1])
        assert "you@example.com" in reader.sees
