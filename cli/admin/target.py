"""Points this process at a stack, by taking on the environment that its functions have."""

import os
from pathlib import Path

from tenantry.base.aws import clients
from tenantry.base.settings import settings

from ..terminal import Failure


def use_deployed(stage: str) -> None:
    stack = f"tenantry-{stage}"
    try:
        resource = clients.client("cloudformation").describe_stack_resource(
            StackName=stack, LogicalResourceId="VerifyFunction"
        )
        function = resource["StackResourceDetail"]["PhysicalResourceId"]
        os.environ.update(
            clients.client("lambda").get_function_configuration(FunctionName=function)["Environment"]["Variables"]
        )
    except clients.AWS_ERRORS as error:
        raise Failure(f"Could not read the stack {stack}. Check AWS_PROFILE and AWS_REGION. {error}") from None


def use_local(data: Path) -> None:
    from ..local import folder, isolation  # they need POSIX, which the rest of `admin` does not

    isolation.isolate(folder.environment_of(data))


def api_url(stage: str | None) -> str:
    """Where people reach the stack that this process has been pointed at."""
    return settings().public_url or outputs_of(stage or settings().stage)["ApiUrl"]


def outputs_of(stage: str) -> dict[str, str]:
    try:
        (stack,) = clients.client("cloudformation").describe_stacks(StackName=f"tenantry-{stage}")["Stacks"]
    except clients.AWS_ERRORS as error:
        raise Failure(f"Could not read the outputs of the stack tenantry-{stage}. {error}") from None
    return {output["OutputKey"]: output["OutputValue"] for output in stack.get("Outputs", [])}
