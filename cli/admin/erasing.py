"""Erasing a user. Unlike the API, this scans, so it also finds what no list of their orgs leads to."""

import json
from argparse import Namespace

from tenantry.access.credentials.operators import as_operator
from tenantry.base import clock
from tenantry.base.validation import emails
from tenantry.features.operator import users
from tenantry.features.privacy import leaving
from tenantry.features.privacy.erasure import erase_from_scope, erase_from_webhook
from tenantry.features.privacy.traces import Traces, traces_of
from tenantry.table.attributes import Item

from .customers import id_of_user
from .output import show
from .progress import scan


def erase_user(arguments: Namespace) -> None:
    user_id = id_of_user(arguments.who)
    as_operator(lambda operator: leaving.require_no_org(operator, users.find_user(operator.tx, user_id)))
    # The scan comes before the delete, so that running the command again finishes one that was stopped.
    traces = traces_of(user_id, clock.now())
    partitions = {item["pk"] for item in scan() if _mentions(item, traces)}
    for partition in sorted(partitions):
        erase = erase_from_webhook if partition.startswith("whk_") else erase_from_scope
        list(erase(traces, partition))
    as_operator(lambda operator: leaving.delete_user(operator, users.find_user(operator.tx, user_id)))
    done = (
        f"Deleted the user {user_id}. The rest of their data is being erased in the background, which usually takes "
        "seconds."
    )
    show(arguments, {"id": user_id, "deleted": True}, done)


def _mentions(item: Item, traces: Traces) -> bool:
    if not item["pk"].startswith(("org_", "prj_", "whk_")):
        return False
    text = json.dumps(item, ensure_ascii=False)
    return traces.user_id in text or any(each in text for email in traces.addresses for each in emails.spellings(email))
