"""A pytest plugin: everything in `tests/proofs` is a proof, as is any long test elsewhere that is marked as one."""

from pathlib import Path

_PROOFS = Path(__file__).parents[1] / "proofs"


def pytest_itemcollected(item):
    if item.path.is_relative_to(_PROOFS):
        item.add_marker("proof")
