"""Every route as every kind of caller. The expectations are written out in rights.txt, apart from the code's table."""

import pytest

from tests.support import stage
from tests.support.scene import COLUMNS, ROWS, Scene
from tests.support.undo import undone
from tools.openapi import api_routes


@pytest.fixture(scope="module")
def scene(api):
    with stage.own_table():
        yield Scene(api)


def test_every_route_has_a_row():
    assert {(method, name.partition(":")[0]) for method, name in ROWS} == {(r.method, r.path) for r in api_routes()}


@pytest.mark.parametrize(("method", "name"), ROWS)
def test_who_may(scene, method, name):
    seen = {}
    for column, caller in scene.callers.items():
        with undone():
            status = scene.send(caller, method, name).status
        seen[column] = "ok" if 200 <= status < 300 else str(status)
    assert seen == dict(zip(COLUMNS, ROWS[method, name], strict=True))
