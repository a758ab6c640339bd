"""The keys of a project, or of the org."""

from typing import get_args

from tenantry.base.paging import Paging
from tenantry.features.keys import privileges, usecases
from tenantry.features.keys.inputs import NewKey, Rotation
from tenantry.records.roles import ProjectRole
from tenantry.web.http import HttpResponse

from .. import addresses
from ..browser import Flash
from ..sidebar import active_project
from ..site import page
from ..view import View


@page(*addresses.in_org("api-keys"), addresses.in_project("api-keys"))
def keys(view: View) -> HttpResponse:
    access = view.scope()
    listed, active = usecases.list_keys(access, view.query(Paging)), active_project(view.gate, view.browser, access)
    return view.page(
        "keys.html",
        access,
        keys=listed,
        rotatable={
            key.id
            for key in listed.items
            if key.is_active and access.can(privileges.managing(access)) and not privileges.denial_to_issue(access, key)
        },
        roles=[role for role in get_args(ProjectRole) if privileges.may_grant(access, role)],
        env_options=[(name, name) for name in active.project.envs] if active else [],
        preset=active.project.environment if active else view.browser.environment,
    )


@keys.on("mint")
def mint(view: View) -> HttpResponse:
    form = view.form
    last_day = form.optional("expires_at")
    new = form.read(
        NewKey,
        "name",
        "role",
        environment=form.optional("environment"),
        expires_at=last_day and f"{last_day}T23:59:59Z",
        env_name=form.optional("env_name"),
        cell_scopes=form.words("cell_scopes") or None,
    )
    issued = usecases.mint_key(view.scope(), new)
    return view.done(secret_flash(f"{issued.key.name} is ready.", issued.secret))


@keys.on("rotate")
def rotate(view: View) -> HttpResponse:
    access = view.scope()
    rotation = view.form.read(Rotation, grace_seconds=view.form.number("grace_seconds"))
    issued = usecases.rotate_key(access, usecases.find_key(access, view.form["target"]), rotation)
    return view.done(secret_flash(f"{issued.key.name} has a new secret.", issued.secret))


@keys.on("revoke")
def revoke(view: View) -> HttpResponse:
    access = view.scope()
    revoked = usecases.revoke_key(access, usecases.find_key(access, view.form["target"]))
    return view.done(f"{revoked.name} is revoked.")


def secret_flash(message: str, secret: str | None) -> Flash:
    return Flash(message, secret, "Copy it now and keep it somewhere safe. It will not be shown again.")
