from argparse import Namespace

from tenantry.access.credentials.operators import as_operator
from tenantry.base.validation.inputs import parse
from tenantry.features.operator import directory, root_keys
from tenantry.features.operator.inputs import NewRootKey
from tenantry.records.credentials.root_keys import RootKey, all_root_keys

from .output import show, table
from .progress import scan


def create(arguments: Namespace) -> None:
    new = parse(
        NewRootKey, {"name": arguments.name, "read_only": arguments.read_only, "charges_only": arguments.charges_only}
    )
    directory.fill_once(scan)  # before there is a key that could list it
    key, secret = as_operator(lambda operator: root_keys.create_root_key(operator, new))
    reach = "can only record charges" if key.charges_only else "has access to every org"
    lines = f"Created the root key {key.id}. It {reach}. Save it now. It will not be shown again.", "", f"  {secret}"
    show(arguments, {"id": key.id, "key": secret}, *lines)


def list_all(arguments: Namespace) -> None:
    keys = list(all_root_keys())
    rows = ((key.id, key.name, f"{key.prefix}…", _access_of(key), key.created_at, key.revoked_at) for key in keys)
    heading = ("ID", "NAME", "KEY", "ACCESS", "CREATED", "REVOKED")
    show(
        arguments,
        list(map(_facts_of, keys)),
        *table(heading, rows, "No root keys yet. Create one with `create-root-key`."),
    )


def revoke(arguments: Namespace) -> None:
    key = as_operator(lambda operator: root_keys.revoke_root_key(operator, arguments.id))
    show(arguments, _facts_of(key), f"Revoked the root key {key.name}.")


def _access_of(key: RootKey) -> str:
    return "charges-only" if key.charges_only else "read-only" if key.read_only else "full"


def _facts_of(key: RootKey) -> dict[str, object]:
    return {
        name: getattr(key, name)
        for name in ("id", "name", "prefix", "read_only", "charges_only", "created_at", "revoked_at")
    }
