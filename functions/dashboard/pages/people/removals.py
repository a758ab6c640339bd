"""Removing someone from a project or the org, together with the keys that they made."""

from collections.abc import Callable

from tenantry.access.admission import Access
from tenantry.features.keys import consequences
from tenantry.features.members.rules import find_member
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import wording
from ...framework.view import View
from ..keys.revoking import revoke_each


def keys_at_stake(view: View, access: Access) -> consequences.Found | None:
    user_id = view.opened("remove")
    return consequences.keys_made_by(access, user_id) if user_id else None


def remove(view: View, access: Access, end_access: Callable[[str], None]) -> HttpResponse:
    """The keys go first, each in a commit of its own: after a failure the person is still there to be removed."""
    membership = find_member(access, view.form["target"])
    ticked = view.form.ticked("revoke")
    revoke_each(view, ticked)
    end_access(membership.user_id)
    along = f" and revoked {wording.count(len(ticked), 'key')}" if ticked else ""
    message = f"Removed {membership.label}{along}. Rotate any key that they could have copied."
    return view.done(message, after_a_change_to(view))


def after_a_change_to(view: View) -> str | None:
    """Someone who changed their own role may no longer see this page."""
    return addresses.HOME if view.form["target"] == view.gate.person().id else None
