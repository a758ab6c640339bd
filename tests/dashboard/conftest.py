import pytest

from tests.dashboard.visitor import Visitor


@pytest.fixture
def owner(api, team):
    return Visitor(api).signed_in(team.owner)


@pytest.fixture
def pages(team):
    """Every page that has the sidebar."""
    of_org = ("projects", "plan", "overview", "api-keys", "members", "usage", "audit", "settings")
    return [f"/dashboard/{each}" for each in (*of_org, *(f"projects/{team.default}/{page}" for page in of_org[2:]))]
