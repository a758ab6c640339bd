"""Starts the jobs API with a Tenantry of its own, and prints curls to try. Nothing is kept."""

import argparse
import os
import secrets
import signal
import socket
from contextlib import suppress
from pathlib import Path

import uvicorn

from tenantry.sdk.testing import LocalTenantry, local_tenantry

TOUR = """\
The jobs API is at {api}, with its reference at {api}/docs
Its customers' dashboard is at {tenantry}/dashboard
  Email     {email}
  Password  {password}

Start a job, and list the project's jobs:
  curl {api}/jobs -H "Authorization: Bearer {key}" -H "Content-Type: application/json" -d '{{"name": "First"}}'
  curl {api}/jobs -H "Authorization: Bearer {key}"

A viewer's key cannot start one, and the free plan has no exports:
  curl {api}/jobs -H "Authorization: Bearer {viewer_key}" -H "Content-Type: application/json" -d '{{"name": "No"}}'
  curl {api}/exports -H "Authorization: Bearer {key}"

Pay, as your payment provider would report it, and export:
  curl {api}/hooks/payments -H "X-Payments-Secret: {payments_secret}" -H "Content-Type: application/json" \
-d '{{"org_id": "{org_id}", "plan": "scale"}}'
  curl {api}/exports -H "Authorization: Bearer {key}"

Delete the project. Its key stops at once, and a webhook purges its jobs:
  curl -X DELETE {tenantry}/v1/projects/{project_id} -H "Authorization: Bearer {api_key}"
  curl {api}/jobs -H "Authorization: Bearer {key}"

Ctrl-C stops both."""


def set_up_the_product(stack: LocalTenantry, api: str) -> dict[str, str]:
    """What you do once for a stage. Returns the app's settings."""
    stack.apply(Path(__file__).with_name("product.toml"))
    hook = stack.call("POST", "/v1/operator/webhooks", {"url": f"{api}/hooks/tenantry", "events": ["project.deleted"]})
    return {
        "TENANTRY_URL": stack.url,
        "TENANTRY_ROOT_KEY": stack.root_key,
        "TENANTRY_WEBHOOK_SECRET": hook["secret"],
        "PAYMENTS_SECRET": secrets.token_hex(16),
    }


def add_a_customer(stack: LocalTenantry) -> dict[str, str]:
    """What a customer would do in the dashboard."""
    account: dict[str, str] = stack.admin("create-account", "--email", "customer@example.com", "--org-name", "Customer")
    new = {"name": "Trial", "slug": "trial"}
    project_id = stack.call("POST", "/v1/projects", new, {"x-tenantry-org": account["org_id"]})["id"]
    member, viewer = (stack.mint_key(project_id=project_id, role=role) for role in ("member", "viewer"))
    return account | {"project_id": project_id, "key": member.secret, "viewer_key": viewer.secret}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free one")
    port = parser.parse_args().port
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise SystemExit(f"Port {port} cannot be used. Choose another with --port. {error.strerror}") from None

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the stack is stopped then too
    with suppress(KeyboardInterrupt), listener, local_tenantry() as stack:
        api = f"http://127.0.0.1:{listener.getsockname()[1]}"
        os.environ.update(set_up_the_product(stack, api))
        facts = add_a_customer(stack) | {"payments_secret": os.environ["PAYMENTS_SECRET"]}
        print(TOUR.format(api=api, tenantry=stack.url, **facts), flush=True)
        uvicorn.Server(uvicorn.Config("app:app", log_level="warning")).run([listener])


if __name__ == "__main__":
    main()
