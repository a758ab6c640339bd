"""The mail that goes to an org's owner with each warning."""

from collections.abc import Sequence

from tenantry.base import clock, mail
from tenantry.base.settings import settings
from tenantry.records.audit import AuditAction, AuditEntry
from tenantry.records.people.users import user_at
from tenantry.records.stage.product import current_product
from tenantry.records.tenancy.orgs import Org, org_at
from tenantry.records.tenancy.projects import project_at
from tenantry.table.transaction import Transaction

_NEWS: dict[AuditAction, tuple[str, str]] = {
    "quota.warning": (
        "{name} has used 80% of its monthly requests",
        "{name} has used 80% of its {monthly_quota:,} requests this month. "
        "Once the limit is reached, further requests will be rejected.",
    ),
    "quota.exceeded": (
        "{name} has used all of its monthly requests",
        "{name} has used all of its {monthly_quota:,} requests this month. "
        "Further requests will be rejected until the limit is raised, or resets on the 1st at 00:00 UTC.",
    ),
    "credits.low": (
        "{name} is low on credits",
        "The credit balance for {name} is down to {balance:,}. Add credits to avoid rejected requests.",
    ),
    "credits.exhausted": (
        "{name} is out of credits",
        "The credit balance for {name} is {balance:,}. "
        "Requests that cost more than your balance will be rejected until you add credits.",
    ),
}
_OUTDATED_BY: dict[AuditAction, AuditAction] = {"quota.warning": "quota.exceeded", "credits.low": "credits.exhausted"}


def send_for(entries: Sequence[AuditEntry]) -> None:
    tx, sent = Transaction(), {(entry.action, entry.target_id) for entry in entries}
    for entry in filter(_is_news, entries):
        if (_OUTDATED_BY.get(entry.action), entry.target_id) not in sent and (
            org := tx.peek(org_at(entry.org_id or ""))
        ):
            _send(tx, org, entry)


def _is_news(entry: AuditEntry) -> bool:
    """A stream that is read again from its start must not send old mail again."""
    return entry.action in _NEWS and not clock.has_passed(clock.later(entry.created_at, 6 * clock.HOUR))


def _send(tx: Transaction, org: Org, entry: AuditEntry) -> None:
    owner, project = tx.peek(user_at(org.owner_id)), entry.project_id and tx.peek(project_at(entry.project_id))
    if not (owner and owner.email) or (entry.project_id and not project):
        return
    name, page = (f"The {project.name} project", f"projects/{project.id}") if project else (org.name, f"orgs/{org.id}")
    facts = {field: change["to"] for field, change in entry.changes.items()}
    subject, lead = (text.format(name=name, **facts) for text in _NEWS[entry.action])
    notice = mail.Mail(
        to=owner.email,
        subject=subject,
        lead=lead,
        button="View usage",
        link=f"{settings().public_url}/dashboard/{page}/usage",
        footnote=f"You're receiving this email because you're the owner of {org.name}.",
    )
    mail.send(notice, current_product(tx).brand)
