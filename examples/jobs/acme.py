"""The command line of Acme Jobs. It signs in by the device flow, so it never sees a password."""

import argparse
import json
import os
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx2

DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code"
SIGN_IN_FIRST = "You are not signed in. Run the login command."

http = httpx2.Client(timeout=30)


class Login:
    """The person's tokens for one API, in a file that only they can read."""

    def __init__(self, api: str) -> None:
        settings = http.get(f"{api}/cli-settings").raise_for_status().json()
        self._client_id = settings["client_id"]
        self._endpoints = http.get(f"{settings['issuer']}/.well-known/openid-configuration").raise_for_status().json()
        folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "acme-jobs")
        self._file = folder / f"{quote(api, safe='')}.json"

    def sign_in(self) -> None:
        device = self._post("device_authorization_endpoint").raise_for_status().json()
        print(f"Open {device['verification_uri_complete']} and confirm the code {device['user_code']}", flush=True)
        interval = device["interval"]
        while True:
            time.sleep(interval)
            answer = self._post("token_endpoint", grant_type=DEVICE_GRANT, device_code=device["device_code"]).json()
            match answer.get("error"):
                case None:
                    return self._save(answer)
                case "slow_down" | "temporarily_unavailable":
                    interval += 5
                case error if error != "authorization_pending":
                    raise SystemExit(answer["error_description"])

    def access_token(self) -> str:
        if self._saved()["expires_at"] < time.time() + 60:
            answer = self._post(
                "token_endpoint", grant_type="refresh_token", refresh_token=self._saved()["refresh_token"]
            )
            if answer.status_code == 400:
                raise SystemExit(SIGN_IN_FIRST)
            self._save(answer.raise_for_status().json())
        return str(self._saved()["access_token"])

    def sign_out(self) -> None:
        self._post("revocation_endpoint", token=self._saved()["refresh_token"]).raise_for_status()
        self._file.unlink()

    def _post(self, endpoint: str, **form: str) -> httpx2.Response:
        return http.post(self._endpoints[endpoint], data={"client_id": self._client_id, **form})

    def _saved(self) -> Any:
        if not self._file.exists():
            raise SystemExit(SIGN_IN_FIRST)
        return json.loads(self._file.read_text())

    def _save(self, tokens: dict[str, Any]) -> None:
        self._file.parent.mkdir(parents=True, exist_ok=True)
        self._file.touch(0o600)
        self._file.write_text(json.dumps(tokens | {"expires_at": time.time() + tokens["expires_in"]}))


def call_jobs(method: str, options: argparse.Namespace, login: Login, body: object = None) -> Any:
    headers = {"authorization": f"Bearer {login.access_token()}"}
    if options.project:
        headers["x-tenantry-project"] = quote(options.project)
    answer = http.request(method, f"{options.api}/jobs", json=body, headers=headers)
    if not answer.is_success:
        raise SystemExit(SIGN_IN_FIRST if answer.status_code == 401 else answer.json()["detail"]["message"])
    return answer.json()


def run(options: argparse.Namespace) -> str:
    login = Login(options.api)
    match options.command:
        case "login":
            login.sign_in()
            return "You are signed in."
        case "logout":
            login.sign_out()
            return "You are signed out."
        case "start":
            return f"Started {call_jobs('POST', options, login, {'name': options.name})['id']}."
        case _:
            return "\n".join(f"{job['id']}  {job['name']}" for job in call_jobs("GET", options, login)) or "No jobs."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--api", default="http://127.0.0.1:8000", help="the URL of the API (default: %(default)s)")
    parser.add_argument("--project", help="the project ID (default: the default project of your first organization)")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("login", help="sign in with your browser")
    commands.add_parser("start", help="start a job").add_argument("name", help="a name for the job")
    commands.add_parser("list", help="list the project's jobs")
    commands.add_parser("logout", help="sign out, and revoke this device's tokens")
    try:
        print(run(parser.parse_args()))
    except httpx2.HTTPError as error:
        raise SystemExit(f"The request failed: {error}") from None


if __name__ == "__main__":
    main()
