"""Points this process at a stack, by taking on the environment that its functions have."""

import os
from pathlib import Path

from tenantry.base import aws

from ..terminal import Failure


def use_deployed(stage: str) -> None:
    stack = f"tenantry-{stage}"
    try:
        resource = aws.client("cloudformation").describe_stack_resource(
            StackName=stack, LogicalResourceId="VerifyFunction"
        )
        function = resource["StackResourceDetail"]["PhysicalResourceId"]
        os.environ.update(
            aws.client("lambda").get_function_configuration(FunctionName=function)["Environment"]["Variables"]
        )
    except aws.AWS_ERRORS as error:
        raise Failure(f"The stack {stack} cannot be read. Check AWS_PROFILE and AWS_REGION. {error}") from None


def use_local(data: Path) -> None:
    from ..local import folder, isolation  # they need POSIX, which the rest of `admin` does not

    isolation.isolate(folder.environment_of(data))
