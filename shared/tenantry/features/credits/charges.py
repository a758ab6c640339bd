"""Recording a charge for work that is done. It is refused for no lack of credits, and for nothing that was deleted."""

from tenantry.access.callers import Operator
from tenantry.access.commit import commit_unaudited
from tenantry.access.idempotency import checked_key, used_for_another_request
from tenantry.base import clock, ids
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation.inputs import to_json
from tenantry.features.credits.inputs import NewCharge
from tenantry.records.credentials.keys import no_such_key
from tenantry.records.credits.charges import PENDING_CHARGE, RECEIPT, Charge
from tenantry.records.credits.totals import LEDGER
from tenantry.records.former import FORMER_ORG, FORMER_PROJECT
from tenantry.records.tenancy.orgs import org_at
from tenantry.records.tenancy.plans import plan_of
from tenantry.records.tenancy.projects import Environment, no_such_project, project_at
from tenantry.table.transaction import Transaction


def record_charge(operator: Operator, new: NewCharge) -> Charge:
    """The commit depends on its own receipt alone, so charges never cancel each other."""
    tx, request = operator.tx, operator.request
    if request.idempotency_key is None:
        raise invalid(
            "Idempotency-Key",
            "is required, so that a retry cannot charge twice. Send a unique value, such as a UUID or a job ID.",
        )
    # Not tied to the root key: a retry must find it also after that key was replaced.
    slot, digest = tokens.digest(checked_key(request.idempotency_key)), tokens.digest(to_json(new.model_dump()))
    if not ids.is_id("org", new.org_id):
        raise _no_such_org()
    project_id = _project_id_of(new)
    tx.expect(org_at(new.org_id), *([project_at(project_id)] if project_id else []))
    if first := tx.get(RECEIPT.at(slot=slot)):
        if first.request_digest != digest:
            raise used_for_another_request()
        request.replayed = True
        return first

    prepaid = _is_prepaid(tx, new.org_id)
    environment = _environment_of(tx, new.org_id, project_id) if project_id else "live"
    charge = Charge(
        ids.new_id("chg"),
        new.org_id,
        project_id,
        new.key_id,
        new.amount,
        environment,
        prepaid,
        clock.now(),
        slot,
        digest,
    )
    tx.put(RECEIPT, charge)
    tx.put(PENDING_CHARGE, charge)
    commit_unaudited(tx, LEDGER + new.org_id)
    return charge


def _project_id_of(new: NewCharge) -> str | None:
    """A key's id names its project or org, so the key itself need not exist any more."""
    if new.project_id is not None and not ids.is_id("prj", new.project_id):
        raise no_such_project()
    if new.key_id is None:
        return new.project_id
    scope_id = ids.scope_of(new.key_id) if ids.is_scoped_id("key", new.key_id) else ""
    if scope_id == new.org_id:
        return new.project_id
    if not ids.is_id("prj", scope_id) or new.project_id not in (None, scope_id):
        raise no_such_key()
    return scope_id


def _is_prepaid(tx: Transaction, org_id: str) -> bool:
    if org := tx.peek(org_at(org_id)):
        return plan_of(tx, org).prepaid
    if former := tx.peek_aside(FORMER_ORG.at(id=org_id)):
        return former.prepaid
    raise _no_such_org()


def _environment_of(tx: Transaction, org_id: str, project_id: str) -> Environment:
    project = tx.peek(project_at(project_id)) or tx.peek_aside(FORMER_PROJECT.at(id=project_id))
    if project is None or project.org_id != org_id:
        raise no_such_project()
    return project.environment


def _no_such_org() -> Refusal:
    return Refusal(Code.ORG_NOT_FOUND, "org_id: organization not found. Send the org_id that /v1/verify returned.")
