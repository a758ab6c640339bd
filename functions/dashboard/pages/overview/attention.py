"""What will soon go wrong unless someone acts. What is already refusing every request has a banner on every page."""

from collections.abc import Iterator
from typing import NamedTuple

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.rights import Action
from tenantry.base import clock
from tenantry.base.clock import Timestamp
from tenantry.base.validation.paging import Paging
from tenantry.features.invites import usecases as invites
from tenantry.features.keys.inventory import Inventory
from tenantry.features.sso.shapes import sso_shape
from tenantry.features.warnings.cutoffs import cutoffs_of
from tenantry.records.credentials.keys import Key

from ... import addresses
from ...display import wording
from ...display.charts import Chart
from ..enterprise.sso_settings import certificate_expiry
from ..usage import Month

_NEARLY_USED_UP = 0.8
_MANY_REFUSED = 0.05
_KEY_NOTICE = 14 * clock.DAY
_EXPIRING_KEYS_SHOWN = 5


class Notice(NamedTuple):
    text: str
    link: str
    address: str
    date: Timestamp | None = None  # ends the text, in the viewer's zone


def notices_for(access: Access, month: Month, chart: Chart, inventory: Inventory) -> list[Notice]:
    return [*_allowances(access, month), *_refusals(access, chart), *_expiring_keys(inventory), *_people(access, month)]


def _allowances(access: Access, month: Month) -> Iterator[Notice]:
    plan, plan_page, cutoffs = access.plan, addresses.of_org(access.org.id, "plan"), cutoffs_of(access)
    share = month.of_plan and _share_if_high(month.of_plan.verifications, plan.monthly_quota)
    if share and "org quota" not in cutoffs:
        yield Notice(f"You have used {share} of this month's requests.", "View plan", plan_page)
    if isinstance(access, ProjectAccess) and month.of_project and not month.cap_since:
        share = _share_if_high(month.of_project["verifications"], access.project.monthly_quota)
        if share and "project quota" not in cutoffs:
            settings = addresses.of_scope(access, "settings")
            yield Notice(f"This project has used {share} of its monthly cap.", "View limits", settings)
    balance = month.balance
    if (
        balance is not None
        and plan.low_credits is not None
        and balance <= plan.low_credits
        and "credits" not in cutoffs
    ):
        yield Notice(f"You have {wording.count(balance, 'credit')} left.", "View plan", plan_page)


def _share_if_high(used: int, limit: int | None) -> str | None:
    return f"{min(100 * used // limit, 100)}%" if limit and used >= _NEARLY_USED_UP * limit else None


def _refusals(access: Access, chart: Chart) -> Iterator[Notice]:
    today = chart.bars[-1].counts
    if today.refused > _MANY_REFUSED * (today.accepted + today.refused):
        reason = max(today.refused_by_reason, key=today.refused_by_reason.__getitem__)
        text = f"We refused {wording.count(today.refused, 'request')} today. Most common reason: {reason.lower()}."
        yield Notice(text, "View chart", "#requests")


def _expiring_keys(inventory: Inventory) -> Iterator[Notice]:
    soon = clock.later(clock.now(), _KEY_NOTICE)

    def expires_soon(key: Key) -> bool:
        return key.is_active and key.expires_at is not None and key.expires_at < soon

    for key in inventory.first(_EXPIRING_KEYS_SHOWN, expires_soon):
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
