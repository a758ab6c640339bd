"""The stage's own secrets, from Secrets Manager."""

import hmac
from typing import Literal

from tenantry.base import aws
from tenantry.base.cache import LocalCache
from tenantry.base.clock import MINUTE
from tenantry.base.errors import Unavailable
from tenantry.base.settings import settings

_values: LocalCache[str, str] = LocalCache(capacity=4, seconds=5 * MINUTE)


def secret(arn: str) -> str:
    value = _values.get(arn)
    if value is None:
        try:
            value = str(aws.client("secretsmanager").get_secret_value(SecretId=arn)["SecretString"])
        except aws.AWS_ERRORS as error:
            raise Unavailable("Secrets Manager") from error
        _values.put(arn, value)
    return value


def derived_key(purpose: Literal["sessions", "sealing", "forms"]) -> bytes:
    """A key for each purpose, so that nothing signed or sealed for one passes for another."""
    return hmac.digest(secret(settings().session_secret_arn).encode(), purpose.encode(), "sha256")
