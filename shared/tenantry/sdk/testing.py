"""A real local Tenantry server for your tests and demos. It requires the "local" extra."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import urllib3

_TENANTRY = [sys.executable, "-m", "tenantry_cli"]
_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Key:
    id: str
    org_id: str
    project_id: str
    secret: str = field(repr=False)

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.secret}"}


class LocalTenantry:
    """A running `tenantry serve`, with a root key."""

    def __init__(self, url: str, data: Path) -> None:
        self.url = url
        self.data = data
        self.root_key: str = self.admin("create-root-key", "--name", "Tests")["key"]
        self._pool = urllib3.PoolManager(retries=False, timeout=_PATIENCE_SECONDS, maxsize=16)

    def apply(self, product_file: str | os.PathLike[str]) -> None:
        """Applies a product file."""
        self.admin("apply", os.fspath(product_file))

    def mint_key(self, *, project_id: str | None = None, tier: str | None = None, **fields: Any) -> Key:
        """Creates a project key in `project_id`, or in the default project of a new org on the plan `tier`.

        `fields` are passed to POST /v1/api-keys.
        """
        if project_id and tier:
            raise TypeError("Pass either tier or project_id, not both. tier applies only to a new organization.")
        project_id = project_id or self._new_org(tier)["default_project_id"]
        minted = self.call("POST", "/v1/api-keys", {"name": "Test", "project_id": project_id, **fields})
        org_id = self.call("GET", f"/v1/projects/{project_id}")["org_id"]
        return Key(minted["id"], org_id, project_id, minted["key"])

    def revoke(self, key: Key) -> None:
        """Revokes the key immediately."""
        self.call("DELETE", f"/v1/api-keys/{key.id}")

    def call(self, method: str, path: str, body: object = None, headers: Mapping[str, str] | None = None) -> Any:
        """Calls any API endpoint with the root key, and returns the JSON response."""
        sent = {"authorization": f"Bearer {self.root_key}", **(headers or {})}
        answer = self._pool.request(method, self.url + path, json=body, headers=sent)
        if answer.status >= 300:
            raise RuntimeError(f"{method} {path} returned {answer.status}: {answer.json()['message']}")
        return answer.json() if answer.data else None

    def admin(self, *arguments: str) -> Any:
        """Runs any `tenantry admin` command, and returns its JSON output."""
        command = [*_TENANTRY, "admin", "--data", str(self.data), "--json", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE_SECONDS, check=False)
        if result.returncode:
            raise RuntimeError(result.stderr or result.stdout)
        return json.loads(result.stdout)

    def _new_org(self, tier: str | None) -> Any:
        owner = self.call("POST", "/v1/operator/users", {"email": f"{secrets.token_hex(8)}@example.com"})
        plan = {"tier": tier} if tier else {}
        return self.call("POST", "/v1/operator/orgs", {"name": "Test", "owner_id": owner["id"], **plan})


@contextmanager
def local_tenantry(**params: object) -> Iterator[LocalTenantry]:
    """Starts an empty server on a free port, with these template parameters, and deletes its data afterwards."""
    with TemporaryDirectory(prefix="tenantry-") as folder:
        data, log = Path(folder, "data"), Path(folder, "serve.log")
        options = [f"--param={name}={value}" for name, value in params.items()]
        with log.open("w") as output:
            command = [*_TENANTRY, "serve", "--port", "0", "--data", str(data), *options]
            server = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        try:
            yield LocalTenantry(_address_of(server, log), data)
        finally:
            server.terminate()
            server.wait(_PATIENCE_SECONDS)


def _address_of(server: "subprocess.Popen[bytes]", log: Path) -> str:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (ready := re.search(r"running at (\S+)\n", log.read_text())):
        if server.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"`tenantry serve` did not start.\n{log.read_text()}")
        time.sleep(0.05)
    return ready[1]
