"""What will soon go wrong unless someone acts. What is already refusing every request has a banner on every page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.clock import Timestamp
from tenantry.base.validation.paging import Paging
from tenantry.features.invites import usecases as invites
from tenantry.features.sso.shapes import sso_shape
from tenantry.features.usage import quotas
from tenantry.features.warnings.cutoffs import cutoffs_of
from tenantry.records.credentials.keys import Key

from ... import addresses
from ...display import wording
from ...display.charts import Chart
from ..enterprise.sso_settings import certificate_expiry
from ..usage import Month

_MANY_REFUSED = 0.05
_KEY_NOTICE = 14 * clock.DAY
_EXPIRING_KEYS_SHOWN = 5


class Notice(NamedTuple):
    text: str
    link: str
    address: str
    date: Timestamp | None = None  # ends the text, in the viewer's zone


def notices_for(access: Access, month: Month, chart: Chart, keys: Sequence[Key]) -> list[Notice]:
    return [*_allowances(access, month), *_refusals(chart), *_expiring_keys(keys), *_people(access, month)]


def _allowances(access: Access, month: Month) -> Iterator[Notice]:
    plan, plan_page, cutoffs = access.plan, addresses.of_org(access.org.id, "plan"), cutoffs_of(access)
    if month.of_plan and quotas.is_nearly_used_up(access.tx, quotas.of_org(access)):
        yield Notice("You have used at least 80% of this month's requests.", "View plan", plan_page)
    if isinstance(access, ProjectAccess) and quotas.is_nearly_used_up(access.tx, quotas.of_project(access)):
        settings = addresses.of_scope(access, "settings")
        yield Notice("This project has used at least 80% of its monthly cap.", "View limits", settings)
    balance = month.balance
    if (
        balance is not None
        and plan.low_credits is not None
        and balance <= plan.low_credits
        and "credits" not in cutoffs
    ):
        yield Notice(f"You have {wording.count(balance, 'credit')} left.", "View plan", plan_page)


def _refusals(chart: Chart) -> Iterator[Notice]:
    today = chart.bars[-1].counts
    if today.refused > _MANY_REFUSED * (today.accepted + today.refused):
        reason = max(today.refused_by_reason, key=today.refused_by_reason.__getitem__)
        text = f"We refused {wording.count(today.refused, 'request')} today. Most common reason: {reason.lower()}."
        yield Notice(text, "View chart", "#requests")


def _expiring_keys(keys: Sequence[Key]) -> Iterator[Notice]:
    soon = clock.later(clock.now(), _KEY_NOTICE)
    expiring = [key for key in keys if key.expires_at and key.expires_at < soon]
    for key in sorted(expiring, key=lambda key: key.expires_at or soon)[:_EXPIRING_KEYS_SHOWN]:
        yield Notice(f"The key {key.name} expires on", "View key", addresses.of_key(key.id), key.expires_at)


def _people(access: Access, month: Month) -> Iterator[Notice]:
    if access.project_id:
        return
    is_full = month.of_plan and month.of_plan.members >= access.plan.members
    if is_full and access.can(Action.LIST_ORG_INVITES) and invites.list_invites(access, Paging(limit=1)).items:
        text = "Every seat is taken, so your pending invites cannot be accepted."
        yield Notice(text, "View people", addresses.of_scope(access, "members"))
    if access.plan.sso and access.can(Action.READ_SSO) and (expiry := certificate_expiry(sso_shape(access))):
        text = f"Your SSO certificate {'expired' if clock.has_passed(expiry) else 'expires'} on"
        yield Notice(text, "View SSO settings", addresses.of_scope(access, "sso"), expiry)
