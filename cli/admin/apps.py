"""The commands on the team's own OAuth apps, and on the key that signs ID tokens."""

from argparse import Namespace

from tenantry.access.credentials.operators import as_operator
from tenantry.base.clock import HOUR
from tenantry.base.validation.inputs import parse
from tenantry.features.oauth import signing_keys
from tenantry.features.oauth.clients import apps
from tenantry.records.oauth.clients import Client, all_apps

from .output import show, table

_SHOWN_ONCE = "Save the secret now. It will not be shown again."


def create(arguments: Namespace) -> None:
    new = parse(apps.NewApp, _settings_in(arguments) | {"is_public": arguments.public})
    app, secret = as_operator(lambda operator: apps.create_app(operator, new))
    lines = [f"  client_id      {app.id}", *([f"  client_secret  {secret}"] if secret else [])]
    headline = f"Created the app {app.name}. {_SHOWN_ONCE if secret else 'It is a public app, so it has no secret.'}"
    show(arguments, {"client_id": app.id, "client_secret": secret}, headline, "", *lines)


def list_all(arguments: Namespace) -> None:
    found = list(all_apps())
    rows = (
        (app.id, app.name, _kind_of(app), " ".join(app.redirect_uris), " ".join(app.logout_uris or ())) for app in found
    )
    heading = ("CLIENT ID", "NAME", "KIND", "REDIRECT URIS", "LOGOUT URIS")
    show(arguments, list(map(_facts_of, found)), *table(heading, rows, "No apps yet. Create one with `create-app`."))


def update(arguments: Namespace) -> None:
    changes = parse(apps.AppChanges, _settings_in(arguments))
    app = as_operator(lambda operator: apps.update_app(operator, arguments.client_id, changes))
    show(arguments, _facts_of(app), f"Updated the app {app.name}.")


def rotate_secret(arguments: Namespace) -> None:
    grace = arguments.grace_hours * HOUR
    app, secret = as_operator(lambda operator: apps.rotate_secret(operator, arguments.client_id, grace))
    old = f"works until {app.previous_secret_expires_at}" if grace else "no longer works"
    lines = f"Rotated the secret of {app.name}. The old secret {old}. {_SHOWN_ONCE}", "", f"  {secret}"
    show(arguments, {"client_id": app.id, "client_secret": secret}, *lines)


def delete(arguments: Namespace) -> None:
    app = as_operator(lambda operator: apps.delete_app(operator, arguments.client_id))
    show(arguments, _facts_of(app), f"Deleted the app {app.name}. Its tokens no longer work.")


def rotate_signing_key(arguments: Namespace) -> None:
    key_id = as_operator(signing_keys.rotate)
    show(
        arguments,
        {"kid": key_id},
        f"ID tokens are now signed with the key {key_id}. The old key stays published for 24 hours.",
    )


def _settings_in(arguments: Namespace) -> dict[str, object]:
    given = {name: getattr(arguments, name) for name in apps.AppChanges.model_fields}
    return {name: value for name, value in given.items() if value is not None}


def _kind_of(app: Client) -> str:
    return ("public" if app.is_public else "confidential") + (", device flow" if app.uses_device_flow else "")


def _facts_of(app: Client) -> dict[str, object]:
    return {
        "client_id": app.id,
        "name": app.name,
        "redirect_uris": app.redirect_uris,
        "logout_uris": app.logout_uris or [],
        "public": app.is_public,
        "device": app.uses_device_flow,
        "created_at": app.created_at,
    }
