import json
import re

import pytest

from tenantry.sdk import Refused
from tests.support.docs import ROOT

PRODUCT = {
    "plans": {"scale": {"features": ["exports", "sso"]}},
    "permissions": {"jobs:read": {"role": "viewer"}, "jobs:write": {"role": "member"}, "billing": {"role": "owner"}},
}


def bearer(key):
    return {"Authorization": f"Bearer {key.credential}"}


def refusal(tenantry, headers, **demands):
    with pytest.raises(Refused) as caught:
        tenantry.verify(headers, **demands)
    return caught.value


def outcome(tenantry, headers, **demands):
    """The project, or else the status and the code."""
    try:
        return tenantry.verify(headers, **demands).project_id
    except Refused as refused:
        return refused.status, refused.code


def engine_of(server):
    return json.loads((server.data / "running.json").read_text())


def recipes(heading):
    """The Python blocks under that heading of the SDK's page."""
    section = re.search(rf"^#+ {heading}\n(.+?)(?=^## |\Z)", (ROOT / "docs/reference/sdk.md").read_text(), re.S | re.M)[
        1
    ]
    return re.findall(r"```python\n(.+?)```", section, re.S)
