"""Starts Acme Jobs with its own local Tenantry, and prints what to try. No data is kept after it stops."""

import argparse
import os
import secrets
import shlex
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path

import uvicorn

from tenantry.sdk.testing import LocalTenantry, local_tenantry

HERE = Path(__file__).parent

TOUR = """\
Acme Jobs is at {api}, with its API reference at {api}/docs
Its customers' dashboard is at {tenantry}/dashboard
  Email     {email}
  Password  {password}

Open {api} and sign in. Start a job, then switch to Globex, where you are only a viewer.

Sign in from the command line, in another terminal:
  {acme} login
  {acme} start Backup
  {acme} list
  {acme} logout

Add this MCP server to your AI agent, and ask it to start a job:
  {api}/mcp

With an API key, start a job and list the project's jobs:
  curl {api}/jobs -H "Authorization: Bearer {key}" -H "Content-Type: application/json" -d '{{"name": "First"}}'
  curl {api}/jobs -H "Authorization: Bearer {key}"

A viewer's key cannot start a job, and the free plan does not include exports:
  curl {api}/jobs -H "Authorization: Bearer {viewer_key}" -H "Content-Type: application/json" -d '{{"name": "No"}}'
  curl {api}/exports -H "Authorization: Bearer {key}"

Simulate your payment provider's webhook to upgrade the plan, then export:
  curl {api}/hooks/payments -H "X-Payments-Secret: {payments_secret}" -H "Content-Type: application/json" \
-d '{{"org_id": "{org_id}", "plan": "scale"}}'
  curl {api}/exports -H "Authorization: Bearer {key}"

Delete the project. Its key stops working immediately, and a webhook deletes its jobs:
  curl -X DELETE {tenantry}/v1/projects/{project_id} -H "Authorization: Bearer {api_key}"
  curl {api}/jobs -H "Authorization: Bearer {key}"

Press Ctrl-C to stop both servers."""


def set_up_the_product(stack: LocalTenantry, api: str) -> dict[str, str]:
    """What you do once for a stage. Returns the app's settings."""
    product = stack.data.with_name("product.toml")  # with the two addresses, which depend on the port
    product.write_text(f'app_url = "{api}"\nmcp.resources = ["{api}/mcp"]\n' + (HERE / "product.toml").read_text())
    stack.apply(product)
    web = stack.admin(
        "create-app", "--name", "Acme Jobs", "--redirect-uri", f"{api}/callback", "--logout-uri", f"{api}/"
    )
    cli = stack.admin("create-app", "--name", "Acme Jobs CLI", "--public", "--device")
    hook = stack.call("POST", "/v1/operator/webhooks", {"url": f"{api}/hooks/tenantry", "events": ["project.deleted"]})
    return {
        "APP_URL": api,
        "TENANTRY_URL": stack.url,
        "TENANTRY_ROOT_KEY": stack.root_key,
        "TENANTRY_WEBHOOK_SECRET": hook["secret"],
        "WEB_CLIENT_ID": web["client_id"],
        "WEB_CLIENT_SECRET": web["client_secret"],
        "CLI_CLIENT_ID": cli["client_id"],
        "SESSION_SECRET": secrets.token_hex(32),
        "PAYMENTS_SECRET": secrets.token_hex(16),
    }


def add_a_customer(stack: LocalTenantry) -> dict[str, str]:
    """What a customer would do in the dashboard."""
    account: dict[str, str] = stack.admin(
        "create-account", "--email", "customer@example.com", "--org-name", "Northwind"
    )
    new = {"name": "Trial", "slug": "trial"}
    project_id = stack.call("POST", "/v1/projects", new, {"x-tenantry-org": account["org_id"]})["id"]
    member, viewer = (stack.mint_key(project_id=project_id, role=role) for role in ("member", "viewer"))
    return account | {"project_id": project_id, "key": member.secret, "viewer_key": viewer.secret}


def invite_to_a_second_org(stack: LocalTenantry, account: dict[str, str]) -> None:
    """So that the org switcher has somewhere to go."""
    owner = stack.call("POST", "/v1/operator/users", {"email": "owner@globex.example.com"})
    org = stack.call("POST", "/v1/operator/orgs", {"name": "Globex", "owner_id": owner["id"]})
    guest = {"email": account["email"], "role": "viewer", "project_id": org["default_project_id"]}
    invite = stack.call("POST", "/v1/invites", guest, {"x-tenantry-org": org["id"]})
    session = stack.call("POST", "/v1/auth/login", {"email": account["email"], "password": account["password"]})
    stack.call(
        "POST", "/v1/invites/accept", {"token": invite["token"]}, {"authorization": f"Bearer {session['token']}"}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--port", type=int, default=8000, help="the port to listen on, or 0 for any free port (default: 8000)"
    )
    port = parser.parse_args().port
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise SystemExit(f"Port {port} cannot be used. Choose another with --port. {error.strerror}") from None

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the stack is stopped then too
    with suppress(KeyboardInterrupt), listener, local_tenantry() as stack:
        api = f"http://127.0.0.1:{listener.getsockname()[1]}"
        os.environ.update(set_up_the_product(stack, api))
        customer = add_a_customer(stack)
        invite_to_a_second_org(stack, customer)
        acme = shlex.join([os.path.relpath(sys.executable), os.path.relpath(HERE / "acme.py"), "--api", api])
        facts = customer | {"acme": acme, "payments_secret": os.environ["PAYMENTS_SECRET"]}
        print(TOUR.format(api=api, tenantry=stack.url, **facts), flush=True)
        uvicorn.Server(uvicorn.Config("backend.app:app", log_level="warning")).run([listener])


if __name__ == "__main__":
    main()
