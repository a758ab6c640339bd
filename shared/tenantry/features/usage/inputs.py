from typing import Annotated

from pydantic import Field

from tenantry.base.validation.inputs import Omittable, QueryInput
from tenantry.base.validation.paging import Paging


class DailyUsage(QueryInput):
    days: Annotated[int, Field(ge=1, le=400, description="The number of UTC days, including today.")] = 30
    key_id: Annotated[Omittable[str], Field(description="Only counts this key's usage.")] = None


class MonthlyUsage(Paging):
    month: Annotated[
        Omittable[Annotated[str, Field(pattern="^[0-9]{4}-(0[1-9]|1[0-2])$")]],
        Field(description="A month, such as `2030-01`. Defaults to the current UTC month."),
    ] = None
