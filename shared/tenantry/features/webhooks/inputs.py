from typing import Annotated, get_args

from pydantic import AfterValidator, Field

from tenantry.base.network.destinations import check_url, is_open_to_the_operator
from tenantry.base.validation.inputs import Input, Omittable
from tenantry.base.validation.patches import Patch
from tenantry.records.audit import AuditAction, is_among


def _check_pattern(pattern: str) -> str:
    if not any(is_among(action, [pattern]) for action in get_args(AuditAction)):
        raise ValueError("must be an event type, such as project.deleted, or a group of them, such as project.*")
    return pattern


Url = Annotated[str, Field(max_length=2000), AfterValidator(lambda url: check_url(url, is_open_to_the_operator))]
Events = Annotated[list[Annotated[str, AfterValidator(_check_pattern)]], Field(min_length=1, max_length=100)]


class NewWebhook(Input):
    url: Url
    events: Events | None = None
    enabled: bool = True


class WebhookChanges(Patch):
    url: Omittable[Url] = None
    events: Events | None = None
    enabled: Omittable[bool] = None
