from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from tenantry.base.validation import names
from tenantry.base.validation.inputs import Input, Name

_LARGEST_TOP_UP = 10**12


def _not_zero(amount: int) -> int:
    if amount == 0:
        raise ValueError("must not be 0")
    return amount


class NewTopUp(Input):
    amount: Annotated[
        int,
        Field(
            ge=-_LARGEST_TOP_UP,
            le=_LARGEST_TOP_UP,
            description="The credits to add. A negative amount removes credits.",
        ),
        AfterValidator(_not_zero),
    ]
    reference: Annotated[
        str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200), AfterValidator(names.check)
    ]
    reason: Name | None = None


class NewCharge(Input):
    org_id: str
    amount: Annotated[int, Field(ge=1, le=10**9, description="The credits to charge.")]
    project_id: Annotated[
        str | None, Field(description="Defaults to the key's project. A charge with no project counts as live.")
    ] = None
    key_id: Annotated[str | None, Field(description="The key whose usage should show the charge.")] = None
