"""`export-stage`: every customer of a stage, as the files that the import commands read."""

import json
import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO, get_args

from tenantry.features.moving.exporting import File, Rows, SealedSecret, rows_of_org, rows_of_user
from tenantry.records.people.users import USER
from tenantry.records.tenancy.orgs import ORG
from tenantry.table.attributes import Item

from ...terminal import Failure, warn
from ..output import show
from ..progress import scan
from .left_out import LeftOut

_FILES: tuple[File, ...] = get_args(File)


def export_stage(arguments: Namespace) -> None:
    written: dict[str, int] = dict.fromkeys(_FILES, 0)
    left_out = LeftOut()
    try:
        with _new_files(arguments.folder) as files:
            for item in scan():
                left_out.note(item)
                for name, row in _rows_of(item, arguments.with_hashes):
                    filled = {column: cell for column, cell in row.items() if cell is not None}
                    files[name].write(json.dumps(filled) + "\n")
                    written[name] += 1
    except OSError as error:
        path = error.filename or arguments.folder
        raise Failure(f"{path} cannot be written: {error.strerror}. Choose a new or empty folder.") from None
    except SealedSecret as sealed:
        raise Failure(
            f"Nothing was exported, because the two-factor secret of {sealed} cannot be decrypted with this stage's "
            "data secret. Restore the data secret, or send the user a link from `reset-link --remove-second-factor`."
        ) from None

    for org_id, things in left_out.by_org().items():
        warn(f"{org_id} has {' and '.join(things)}, which the export does not include.")
    if not arguments.with_hashes:
        warn(
            "The files do not include passwords, sign-in methods or key hashes. "
            "To move to another stage, add --with-hashes."
        )
    counts = ", ".join(f"{name} {count:,}" for name, count in written.items())
    show(arguments, {**written, "left_out": left_out.by_org()}, f"Exported to {arguments.folder}: {counts}.")


def _rows_of(item: Item, with_hashes: bool) -> Rows:
    if item["type"] == USER.name:
        yield from rows_of_user(USER.decode(item), with_hashes=with_hashes)
    elif item["type"] == ORG.name:
        yield from rows_of_org(ORG.decode(item), with_hashes=with_hashes)


@contextmanager
def _new_files(folder: Path) -> Iterator[dict[File, TextIO]]:
    """Private from their first byte. If the export fails they are removed, as part of one could pass for the whole."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with ExitStack() as removals:
        with ExitStack() as closings:
            files: dict[File, TextIO] = {}
            for name in _FILES:
                path = folder / f"{name}.jsonl"
                descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
                removals.callback(path.unlink)
                files[name] = closings.enter_context(os.fdopen(descriptor, "w", encoding="utf-8"))
            yield files
        removals.pop_all()
