"""A jobs API with many customers. Tenantry holds their orgs, keys and plans, so this holds only jobs."""

import hmac
import os
import uuid
from collections import defaultdict
from typing import Annotated, Literal

import urllib3
from fastapi import Depends, FastAPI, Header, HTTPException, Request
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel, Field
from standardwebhooks import Webhook, WebhookVerificationError

from tenantry.sdk import Caller, Tenantry
from tenantry.sdk.fastapi import guard

TENANTRY_URL = os.environ["TENANTRY_URL"]
ROOT_KEY = os.environ["TENANTRY_ROOT_KEY"]
WEBHOOK_SECRET = os.environ["TENANTRY_WEBHOOK_SECRET"]
PAYMENTS_SECRET = os.environ["PAYMENTS_SECRET"]

tenantry = Tenantry(TENANTRY_URL)
app = FastAPI(title="Acme Jobs")

Reader = Annotated[Caller, Depends(guard(tenantry, permission="jobs:read"))]
Writer = Annotated[Caller, Depends(guard(tenantry, permission="jobs:write"))]
Exporter = Annotated[Caller, Depends(guard(tenantry, permission="jobs:read", feature="exports"))]


class NewJob(BaseModel):
    name: str


class Job(NewJob):
    id: str


class Payment(BaseModel):
    org_id: str = Field(pattern=r"^org_\w+$")  # it goes into a path that the root key calls
    plan: Literal["free", "scale"]


jobs_by_project: defaultdict[str, list[Job]] = defaultdict(list)  # stands for your database


@app.post("/jobs", status_code=201)
def start_job(caller: Writer, new: NewJob) -> Job:
    job = Job(id=uuid.uuid4().hex, name=new.name)
    jobs_by_project[caller.project_id].append(job)
    return job


@app.get("/jobs")
def list_jobs(caller: Reader) -> list[Job]:
    return jobs_by_project[caller.project_id]


@app.get("/exports", response_class=PlainTextResponse)
def export_jobs(caller: Exporter) -> str:
    return "".join(f"{job.model_dump_json()}\n" for job in jobs_by_project[caller.project_id])


@app.post("/hooks/payments", include_in_schema=False)
def change_plan(payment: Payment, x_payments_secret: Annotated[str, Header()] = "") -> Payment:
    """Your payment provider calls this. Check its own signature in place of this shared secret."""
    if not hmac.compare_digest(x_payments_secret.encode(), PAYMENTS_SECRET.encode()):
        raise HTTPException(401)
    url, headers = f"{TENANTRY_URL}/v1/operator/orgs/{payment.org_id}", {"authorization": f"Bearer {ROOT_KEY}"}
    if urllib3.request("PATCH", url, json={"tier": payment.plan}, headers=headers, timeout=10).status != 200:
        raise HTTPException(502, "The plan was not changed.")  # so that the provider tries again
    return payment


@app.post("/hooks/tenantry", status_code=204, include_in_schema=False)
async def purge(request: Request) -> None:
    """An event can come twice, and purging twice does no harm."""
    try:
        event = Webhook(WEBHOOK_SECRET).verify(await request.body(), dict(request.headers))
    except (WebhookVerificationError, ValueError):
        raise HTTPException(401) from None
    if event["type"] == "project.deleted":
        project_id = event["data"]["target"]["id"]
        print(f"Purged {len(jobs_by_project.pop(project_id, []))} jobs of {project_id}.", flush=True)
