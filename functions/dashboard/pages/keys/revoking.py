"""Revoking several keys at once."""

from collections.abc import Iterable
from functools import partial

from tenantry.access.admission import Access
from tenantry.base.errors import invalid
from tenantry.base.validation.paging import LARGEST_PAGE
from tenantry.features.keys import privileges, usecases
from tenantry.records.credentials.keys import Key, no_such_key
from tenantry.web.http import HttpResponse

from ...display import wording
from ...framework.view import View


def selected_ids(view: View) -> list[str]:
    return view.form.ticked("selected") or view.asked("selected").split(",")


def revoke_selected(view: View) -> HttpResponse:
    key_ids = sorted(set(view.form.ticked("selected")))
    if not 0 < len(key_ids) <= LARGEST_PAGE:
        raise invalid("selected", f"select between 1 and {LARGEST_PAGE} keys.")
    for key_id in key_ids:  # first, so that one refusal leaves every key as it was
        access, _ = key_with_access(view, key_id)
        access.require(privileges.revoking(access))
    revoke_each(view, key_ids)
    return view.done(f"Revoked {wording.count(len(key_ids), 'key')}.")


def revoke_each(view: View, key_ids: Iterable[str]) -> None:
    """Each in a commit of its own. After a failure, sending the form again revokes the rest."""
    for key_id in key_ids:
        view.run(partial(_revoke, key_id))


def _revoke(key_id: str, view: View) -> None:
    access, key = key_with_access(view, key_id)
    if not key.revoked_at:
        usecases.revoke_key(access, key)


def key_with_access(view: View, key_id: str) -> tuple[Access, Key]:
    access = view.gate.scope_of("key", key_id, no_such_key())
    return access, usecases.find_key(access, key_id)
