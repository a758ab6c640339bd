"""An owner setting up SCIM, and looking at what their identity provider has sent."""

from typing import get_args

from tenantry.base.validation.paging import Paging
from tenantry.features.keys import consequences
from tenantry.features.keys import usecases as keys
from tenantry.features.scim import settings
from tenantry.features.sso import connections
from tenantry.features.sso.inputs import SsoChanges
from tenantry.features.sso.shapes import sso_shape
from tenantry.records.roles import GrantableOrgRole
from tenantry.web.http import HttpResponse

from ... import addresses
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View
from ..keys.revoking import key_with_access

_ROLES: dict[str, GrantableOrgRole] = {role: role for role in get_args(GrantableOrgRole)}


@page(*addresses.in_org("scim"))
def scim_settings(view: View) -> HttpResponse:
    access = view.org()
    return view.page(
        "scim.html",
        access,
        sso=sso_shape(access),
        status=settings.status(access),
        base_url=view.http.request.base_url + settings.BASE_PATH,
        entries=settings.list_entries(access, view.query(Paging)),
        left_keys=consequences.keys_of_leavers(access),
    )


@scim_settings.on("token")
def create_token(view: View) -> HttpResponse:
    hint = "Paste this token into your identity provider now. You will not see it again."
    return view.done(Flash("This is your SCIM token.", settings.create_token(view.org()), hint))


@scim_settings.on("turn-off")
def turn_off(view: View) -> HttpResponse:
    settings.turn_off(view.org())
    return view.done("SCIM is off.")


@scim_settings.on("roles")
def save_roles(view: View) -> HttpResponse:
    chosen = {name: _ROLES[value] for name, value in view.form.pairs if name.startswith("scg_") and value in _ROLES}
    settings.map_roles(view.org(), chosen)
    return view.done("Roles saved. They take effect within seconds.")


@scim_settings.on("keys")
def save_key_setting(view: View) -> HttpResponse:
    connections.update(view.org(), SsoChanges(revoke_keys_on_deprovision=view.form["revoke_keys"] == "yes"))
    return view.done("Setting saved.")


@scim_settings.on("revoke")
def revoke_leavers_key(view: View) -> HttpResponse:
    return view.done(f"{keys.revoke_key(*key_with_access(view, view.form['target'])).name} is revoked.")
