"""`tenantry serve` as a user runs it: a command, its output, and HTTP."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import secrets_seen
from tests.support.client import over_http
from tests.support.world import Root

TENANTRY = [sys.executable, "-m", "tenantry_cli"]
UNLIMITED_SIGN_INS = ("--param", "AuthAttemptsPerMinute=1000000")


def tenantry(*arguments, command=TENANTRY, timeout=120, **options):
    return subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, timeout=timeout, **options)


def eventually(observe, seconds=60):
    """Waits for background work. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (seen := observe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return seen


class Server:
    def __init__(self, data, *arguments, command=TENANTRY, **options):
        self.data = Path(data)
        self._log = self.data.with_name(f"{self.data.name}-{time.monotonic_ns()}.log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "serve", "--port", "0", "--data", data, *arguments],
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **options,
            )

    def __enter__(self):
        eventually(lambda: "Ctrl-C" in self.output or self.process.poll() is not None)
        assert self.process.poll() is None, self.output
        self.url = self.printed("Tenantry is running at")
        self.api = over_http(self.url)
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def output(self):
        return self._log.read_text()

    def printed(self, label):
        return re.search(rf"{label} +(\S+)", self.output)[1]

    def admin(self, *arguments, **options):
        return tenantry("admin", "--data", self.data, *arguments, **options)

    def facts(self, *arguments):
        result = self.admin(*arguments, "--json")
        assert result.returncode == 0, result
        return json.loads(result.stdout)

    def new_root_key(self):
        made = self.facts("create-root-key", "--name", "Tests")
        secrets_seen.note(made)
        return Root(self.api.transport, made["key"], id=made["id"])

    def processes(self, running=""):
        """The ids of the live ones in its own process group."""
        listing = subprocess.run(["ps", "-A", "-ww", "-o", "pgid=,pid=,stat=,args="], capture_output=True, text=True)
        rows = (line.split(None, 3) for line in listing.stdout.splitlines())
        ours = (row for row in rows if int(row[0]) == self.process.pid)
        return sorted(int(pid) for _, pid, state, command in ours if state[0] != "Z" and running in command)

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        status = self.process.wait(60)
        eventually(lambda: not self.processes())
        return status

    def pull_the_plug(self):
        os.killpg(self.process.pid, signal.SIGKILL)
        self.stop()


@contextmanager
def checked_server(data, *arguments):
    """A server whose table must hold every invariant when the tests are done with it."""
    with Server(data, *UNLIMITED_SIGN_INS, *arguments) as server:
        yield server
        check = server.admin("check")
        assert check.returncode == 0, check.stdout
        assert "Traceback" not in server.output
        # A laptop's mail is shown on purpose, and so is the first account.
        logged = [line for line in server.output.partition("Ctrl-C")[2].splitlines() if not line.startswith("  |")]
        assert not secrets_seen.found_in("\n".join([(server.data / "journal.jsonl").read_text(), *logged]))
