import time

import pytest

from tenantry.base import instance
from tenantry.base.cache import LocalCache
from tests.proofs.contest import Contest
from tests.support import stage


@pytest.fixture(scope="module")
def own_api(api):
    """A table for the module alone, and no limit that thousands of requests could meet."""
    with stage.own_table(RateLimitPerMinute="100000000"):
        yield api


@pytest.fixture(scope="module")
def contest(own_api):
    return Contest(own_api)


@pytest.fixture
def no_pauses(monkeypatch):
    """A retry's pause changes nothing here but the time that the suite takes."""
    monkeypatch.setattr(time, "sleep", lambda _: None)


@pytest.fixture
def cold_start():
    """Makes this process forget what an instance remembers, so that a request makes every call that it can."""

    def forget():
        for memory in list(instance.current()._state):
            if isinstance(memory, LocalCache):
                memory.clear()

    return forget
