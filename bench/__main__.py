"""Prints the measured tables of docs/internals/performance.md."""

import argparse
import platform
import re

from tests.support import stage
from tools.build_function import ROOT

from .scim import scim
from .tables import TABLES, Table

PAGE = ROOT / "docs/internals/performance.md"
TABLES["scim"] = scim


def markdown(table: Table) -> str:
    heading, *rows = (f"| {' | '.join(row)} |\n" for row in table)
    return f"{heading}|---|{'--:|' * (len(table[0]) - 1)}\n{''.join(rows)}"


def put_on_page(text: str) -> None:
    """In place of the table with the same heading."""
    heading = re.escape(text.partition("\n")[0])
    page, found = re.subn(rf"^{heading}\n(\|.*\n)*", lambda _: text, PAGE.read_text(), flags=re.MULTILINE)
    if found != 1:
        raise SystemExit(f"{PAGE} has {found} tables with this heading, and needs one.")
    PAGE.write_text(page)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("names", nargs="*", choices=list(TABLES), help="only these tables")
    parser.add_argument("--write", action="store_true", help="put them on the page too")
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()} on {platform.machine()}\n")
    with stage.running():
        for name in arguments.names or TABLES:
            with stage.own_table():
                text = markdown(TABLES[name]())
            print(text, flush=True)
            if arguments.write and name != "scim":  # its table is in docs/reference/scim.md
                put_on_page(text)
