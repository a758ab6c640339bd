import os
from unittest.mock import patch

import pytest

from tests.transport.peers import Authority, Peer, instance_at


@pytest.fixture(autouse=True)
def bare_environment():
    """No setting of this machine's, and no way to a real account."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not (name.startswith("AWS_") or name.upper().endswith(("_PROXY", "_CA_BUNDLE")))
    }
    nothing = {"AWS_CONFIG_FILE": os.devnull, "AWS_SHARED_CREDENTIALS_FILE": os.devnull, "BOTO_CONFIG": os.devnull}
    with patch.dict(os.environ, kept | nothing | {"AWS_EC2_METADATA_DISABLED": "true"}, clear=True):
        yield


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture(params=["http", "https"])
def service(request, authority):
    """What the current instance takes for DynamoDB."""
    tls = authority.server_context() if request.param == "https" else None
    with Peer(tls) as peer, instance_at(peer.url, AWS_CA_BUNDLE=authority.bundle):
        yield peer
