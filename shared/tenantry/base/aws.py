"""AWS clients. They come from botocore: boto3 would add a fifth to a cold start and nothing that is used here."""

from functools import cache
from typing import Any

import botocore.session
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

AWS_ERRORS = (BotoCoreError, ClientError)


@cache
def session() -> Any:
    return botocore.session.get_session()


@cache
def client(service: str, attempts: int = 2) -> Any:
    # botocore's own patience (ten tries of a minute each) would outlast the gateway's 30 seconds.
    config = Config(
        connect_timeout=1,
        read_timeout=4,
        retries={"mode": "standard", "total_max_attempts": attempts},
        parameter_validation=False,
        tcp_keepalive=True,
    )
    return session().create_client(service, config=config)
