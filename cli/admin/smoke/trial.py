"""One run: its way to the stage, and what its steps hand on to later ones."""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import urllib3

from tenantry.base.clock import MINUTE
from tenantry.features.accounts.signup import Account
from tenantry.sdk.over_http import pool_for

from ...terminal import Failure, warn

T = TypeVar("T")

PATIENCE_SECONDS = 5 * MINUTE
WHY_IT_WAITS = (
    "Still waiting, for up to 5 minutes. After a deploy, Lambda can take several minutes to start reading a new stream "
    "or queue. A new queue policy can take 60 seconds to apply."
)
_QUIET_SECONDS = 10


class WrongStatus(Failure):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class LeftOut(Exception):
    """Why a step cannot be tried on this stage."""


@dataclass
class Trial:
    url: str
    stage: str | None  # None for a local stack
    data: Path | None
    # Chosen ahead, so that a thing is found and removed even if the answer to making it never came.
    name: str = field(default_factory=lambda: f"tenantry-smoke-{secrets.token_hex(6)}")
    made: list[tuple[str, Callable[[], object]]] = field(default_factory=list)

    account: Account = field(init=False, repr=False)
    password: str = field(default_factory=lambda: secrets.token_hex(16), repr=False)
    root_key: str = field(default="", repr=False)
    token: str = field(default="", repr=False)  # of the account's sign-in, where passwords are on
    secret: str = field(default="", repr=False)
    key_id: str = ""
    project_id: str = ""

    def __post_init__(self) -> None:
        self._pool = pool_for(urlsplit(self.url), timeout=30, retries=False)

    @property
    def email(self) -> str:
        return f"{self.name}@example.com"

    @property
    def owner(self) -> str:
        """A credential that acts as the owner of the account's org."""
        return self.token or self.root_key

    def call(self, method: str, path: str, credential: str = "", body: object = None, *, expect: int = 200) -> Any:
        headers = {"authorization": f"Bearer {credential}", "x-tenantry-org": self.name} if credential else {}
        try:
            answer = self._pool.request(method, self.url + path, json=body, headers=headers, redirect=False)
        except urllib3.exceptions.HTTPError as error:
            raise Failure(f"{method} {self.url}{path} got no response: {error}") from None
        content: Any = answer.data.decode(errors="replace")
        with suppress(ValueError):
            content = answer.json()
        if answer.status != expect:
            said = content.get("message", "") if isinstance(content, dict) else ""
            request_id = answer.headers.get("x-request-id") or answer.headers.get("apigw-requestid")
            message = f"{method} {path} returned {answer.status}, not {expect} (request {request_id}). {said}"
            raise WrongStatus(answer.status, message)
        return content


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failure(otherwise)


def wait_for(what: str, observe: Callable[[], T | None]) -> T:
    started, has_explained = time.monotonic(), False
    while not (seen := observe()):
        waited = time.monotonic() - started
        require(waited < PATIENCE_SECONDS, f"{what} within {PATIENCE_SECONDS // MINUTE} minutes.")
        if waited > _QUIET_SECONDS and not has_explained:
            warn(WHY_IT_WAITS)
            has_explained = True
        time.sleep(2 if has_explained else 0.25)
    return seen
