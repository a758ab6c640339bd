"""What your payment provider and Tenantry report."""

import hmac
from typing import Annotated, Literal

import httpx2
from fastapi import APIRouter, Header, HTTPException, Request
from pydantic import BaseModel, Field
from standardwebhooks import Webhook, WebhookVerificationError

from . import settings, store

router = APIRouter(prefix="/hooks", include_in_schema=False)


class Payment(BaseModel):
    org_id: str = Field(pattern=r"^org_\w+$")  # it goes into a path that the root key calls
    plan: Literal["free", "scale"]


@router.post("/payments")
def change_plan(payment: Payment, x_payments_secret: Annotated[str, Header()] = "") -> Payment:
    """Your payment provider calls this. Check its own signature in place of this shared secret."""
    if not hmac.compare_digest(x_payments_secret.encode(), settings.PAYMENTS_SECRET.encode()):
        raise HTTPException(401)
    url = f"{settings.TENANTRY_URL}/v1/operator/orgs/{payment.org_id}"
    headers = {"authorization": f"Bearer {settings.ROOT_KEY}"}
    if not httpx2.patch(url, json={"tier": payment.plan}, headers=headers, timeout=30).is_success:
        raise HTTPException(502, "The plan could not be changed.")  # so that the provider tries again
    return payment


@router.post("/tenantry", status_code=204)
async def purge(request: Request) -> None:
    """An event can come twice, and purging twice does no harm."""
    try:
        event = Webhook(settings.WEBHOOK_SECRET).verify(await request.body(), dict(request.headers))
    except (WebhookVerificationError, ValueError):
        raise HTTPException(401) from None
    if event["type"] == "project.deleted":
        project_id = event["data"]["target"]["id"]
        print(f"Purged {store.purge(project_id)} jobs of {project_id}.", flush=True)
