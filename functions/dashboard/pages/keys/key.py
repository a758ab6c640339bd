"""One key's page, and what can be done to a key."""

from tenantry.access.admission import Access
from tenantry.features.audit import history, names
from tenantry.features.keys import usecases
from tenantry.features.keys.inputs import KeyChanges, Rotation
from tenantry.features.usage.usecases import usage_of_keys
from tenantry.records.credentials.keys import Key, no_such_key
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import sentences
from ...display.charts import chart_of, range_of
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View
from ..audit import told
from . import key_fields


@page(addresses.of_key("{key_id}"))
def key_page(view: View) -> HttpResponse:
    access, key = open_key(view)
    view.browser.prefer("codespar_env", key.environment)
    past = history.history_of(access, key)
    return view.page(
        "key.html",
        access,
        within=addresses.of_scope(access, "api-keys"),
        key=key,
        offered=key_fields.actions_on(access, key),
        creator=sentences.actor_name(key.created_by, names.names_of(access, [key.created_by])),
        chart=chart_of(usage_of_keys(access, [key], range_of(view.asked("days")))[key.id]),
        log=told(access, past.entries),
        log_is_whole=past.is_whole,
        expiry_presets=key_fields.EXPIRY_PRESETS,
    )


@key_page.on("edit")
def edit(view: View) -> HttpResponse:
    changes = view.form.changed(view.form.text, "name") | key_fields.controls(view.form)
    saved = usecases.update_key(*open_key(view), view.form.read(KeyChanges, **changes))
    return view.done(f"Saved {saved.name}.")


@key_page.on("disable")
def disable(view: View) -> HttpResponse:
    return view.done(f"{usecases.update_key(*open_key(view), KeyChanges(enabled=False)).name} is disabled.")


@key_page.on("enable")
def enable(view: View) -> HttpResponse:
    return view.done(f"{usecases.update_key(*open_key(view), KeyChanges(enabled=True)).name} is enabled.")


@key_page.on("rotate")
def rotate(view: View) -> HttpResponse:
    rotation = view.form.read(Rotation, grace_seconds=view.form.number("grace_seconds"))
    issued = usecases.rotate_key(*open_key(view), rotation)
    return view.done(secret_flash(f"{issued.key.name} has a new secret.", issued.secret))


@key_page.on("revoke")
def revoke(view: View) -> HttpResponse:
    return view.done(f"{usecases.revoke_key(*open_key(view)).name} is revoked.")


def open_key(view: View) -> tuple[Access, Key]:
    key_id = view.path_ids.get("key_id") or view.form["target"]
    access = view.gate.scope_of("key", key_id, no_such_key())
    return access, usecases.get_key(access, key_id)


def secret_flash(message: str, secret: str | None, new_key_id: str | None = None) -> Flash:
    hint = "Copy this key now and store it somewhere safe. You will not see it again."
    return Flash(message, secret, hint, new_key_id=new_key_id)
