import re
from datetime import date
from typing import Annotated

from pydantic import AfterValidator, Field, WithJsonSchema

from tenantry.base.errors import invalid
from tenantry.base.validation.inputs import Omittable
from tenantry.base.validation.paging import Paging

_MOST_DAYS = 400


def _check_day(text: str) -> str:
    try:
        if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            return str(date.fromisoformat(text))
    except ValueError:
        pass
    raise ValueError("must be a UTC date, such as 2030-01-31")


Day = Annotated[str, AfterValidator(_check_day), WithJsonSchema({"type": "string", "format": "date"})]


class Period(Paging):
    first_day: Annotated[Day, Field(alias="from", description="The first UTC day.")]
    last_day: Annotated[
        Day, Field(alias="to", description=f"The last UTC day. A period can be up to {_MOST_DAYS} days.")
    ]
    org_id: Annotated[Omittable[str], Field(description="Filters by organization, even a deleted one.")] = None

    def days(self) -> list[str]:
        first, last = (date.fromisoformat(day).toordinal() for day in (self.first_day, self.last_day))
        if not 0 <= last - first < _MOST_DAYS:
            raise invalid("to", f"must be the same date as `from`, or up to {_MOST_DAYS - 1} days later.")
        return [str(date.fromordinal(day)) for day in range(first, last + 1)]
