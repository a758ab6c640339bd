"""Every key of the chosen mode, or those that work in one project."""

from functools import partial

from tenantry.access.admission import Access
from tenantry.features.keys import consequences, privileges, usecases
from tenantry.features.keys.inputs import KeyFilter, NewKey
from tenantry.features.keys.inventory import Inventory
from tenantry.features.projects import shortlist
from tenantry.features.usage.usecases import usage_of_keys
from tenantry.records.credentials.keys import Key
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display.charts import chart_of
from ...framework.site import page
from ...framework.view import View
from . import first_call, key_fields, revoking
from .key import revoke, rotate, secret_flash

_DAYS_CHARTED = 14


@page(*addresses.in_org("api-keys"), addresses.in_project("api-keys"))
def keys(view: View) -> HttpResponse:
    access, status = view.scope(), view.asked("status")
    access.require(privileges.listing(access))
    wanted = view.query(KeyFilter, "q") if status == "all" else view.query(KeyFilter, "q", "status")
    inventory, with_revoked = inventory_of(view, access), status in ("all", "revoked")

    def is_shown(key: Key) -> bool:
        return wanted.matches(key) and (bool(status) or key.status in ("active", "disabled"))

    listed = inventory.page(wanted, is_shown, with_revoked=with_revoked)
    usage = usage_of_keys(access, listed.items, _DAYS_CHARTED)
    return view.page(
        "keys.html",
        access,
        keys=listed,
        total=inventory.count(is_shown, with_revoked=with_revoked) if listed.next_cursor else None,
        scopes=inventory.scopes,
        charts={key_id: chart_of(by_day) for key_id, by_day in usage.items()},
        offered={key.id: key_fields.actions_on(inventory.scopes[key.scope_id], key) for key in listed.items},
        selected=[key for key in listed.items if key.id in revoking.selected_ids(view)],
        elsewhere=_found_elsewhere(view, access, wanted) if wanted.q and not listed.items else None,
        most_listed=shortlist.LOOKED_AT,
        most_searched=consequences.MOST_PROJECTS_SEARCHED,
        curl=partial(first_call.curl, view, access),
        may_create=access.can(privileges.managing(access)),
        roles=key_fields.grantable_roles(access),
        full_role=key_fields.role_for_full_access(access, view.product),
        expiry_presets=key_fields.EXPIRY_PRESETS,
    )


keys.on("rotate")(rotate)
keys.on("revoke")(revoke)
keys.on("revoke-selected")(revoking.revoke_selected)


@keys.on("mint")
def create(view: View) -> HttpResponse:
    form = view.form
    chosen_project = form.optional("project_id")
    new = form.read(
        NewKey,
        "name",
        "role",
        environment=None if chosen_project else form.optional("environment"),
        env_name=form.optional("env_name"),
        cell_scopes=form.words("cell_scopes") or None,
        **key_fields.controls(form),
    )
    issued = usecases.mint_key(view.gate.project(chosen_project) if chosen_project else view.scope(), new)
    view.browser.prefer("codespar_env", issued.key.environment)
    flash = secret_flash(f"{issued.key.name} is ready.", issued.secret, new_key_id=issued.key.id)
    return view.done(flash, view.here.partition("?")[0])  # the newest key is first, whatever was searched for


def inventory_of(view: View, access: Access) -> Inventory:
    sidebar = view.sidebar(access)
    return Inventory(sidebar.org, [access] if access.project_id else sidebar.projects, sidebar.mode)


def _found_elsewhere(view: View, access: Access, wanted: KeyFilter) -> consequences.Found:
    """Someone who holds only a prefix may not know its project or its mode, or that the key is revoked."""
    return consequences.keys_within(view.sidebar(access).org, KeyFilter(q=wanted.q).matches)
