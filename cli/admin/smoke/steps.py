"""The steps, in their order. Each says what to look at when it fails."""

import json
import pkgutil
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from tenantry.base.aws import clients
from tenantry.base.settings import settings
from tenantry.sdk import Tenantry
from tenantry.table import dynamo

from ..target import outputs_of
from . import bus, props
from .trial import LeftOut, Trial, WrongStatus, require, wait_for

Work = Callable[[Trial], None]


class Step(NamedTuple):
    name: str
    look_at: str
    work: Work


STEPS: list[Step] = []


def _step(name: str, look_at: str) -> Callable[[Work], None]:
    return lambda work: STEPS.append(Step(name, look_at, work))


def _logs(function: str, besides: str = "") -> str:
    return f"the logs of {function}Function, in FunctionLogGroup{f', and at {besides}' if besides else ''}."


@_step("Reach the API", "the stage's address (PublicUrl, or else ApiUrl), its DNS, and AccessLogGroup.")
def _reach(trial: Trial) -> None:
    require(trial.call("GET", "/health") == {"status": "ok"}, "The response from /health did not come from Tenantry.")


_step("Make a root key and an account", "your own permissions on the table.")(props.make)


@_step("Lift the org's limits, with the root key", _logs("Operator", "whether this address is this stage's"))
def _operate(trial: Trial) -> None:
    limits = dict.fromkeys(("projects", "monthly_quota", "rate_limit_per_minute"))
    trial.call("PATCH", f"/v1/operator/orgs/{trial.account.org.id}", trial.root_key, {"limits": limits})


@_step("Sign in with a password", _logs("Accounts", "SessionSecret"))
def _sign_in(trial: Trial) -> None:
    _needs_passwords()
    trial.token = trial.call("POST", "/v1/auth/login", body={"email": trial.email, "password": trial.password})["token"]


@_step("Read the org", _logs("Accounts"))
def _read_org(trial: Trial) -> None:
    require(
        trial.call("GET", f"/v1/orgs/{trial.account.org.id}", trial.owner)["slug"] == trial.name,
        "The response is for a different org.",
    )


@_step("Show the dashboard's sign-in page", _logs("Dashboard"))
def _dashboard(trial: Trial) -> None:
    require("<html" in trial.call("GET", "/dashboard/login"), "The response is not an HTML page.")


@_step("Read OpenID discovery and the signing keys", _logs("OAuth", "PublicUrl and DataSecret"))
def _discover(trial: Trial) -> None:
    document = trial.call("GET", "/.well-known/openid-configuration")
    issuer = document["issuer"]
    require(issuer == (settings().public_url or issuer), f"The issuer is {issuer}, which does not match PublicUrl.")
    keys = trial.call("GET", document["jwks_uri"].removeprefix(issuer))["keys"]
    require(any(key["alg"] == "RS256" for key in keys), "No signing key is published.")


@_step("Create a project", _logs("Projects"))
def _create_project(trial: Trial) -> None:
    trial.project_id = trial.call("POST", "/v1/projects", trial.owner, {"name": "Smoke", "slug": "smoke"}, expect=201)[
        "id"
    ]


@_step("Use the admin and platform APIs", _logs("Projects"))
def _other_surfaces(trial: Trial) -> None:
    _needs_passwords()  # they take only people
    require(
        trial.call("GET", "/api/admin/projects/by-slug/smoke", trial.token)["name"] == "Smoke",
        "The response is for a different project.",
    )
    trial.call("PATCH", f"/platform/v1/projects/{trial.project_id}", trial.token, {"name": "Smoke on platform"})


@_step("List its members", _logs("Members"))
def _members(trial: Trial) -> None:
    members = trial.call("GET", f"/v1/projects/{trial.project_id}/members", trial.owner)["members"]
    require(
        [each["user_id"] for each in members] == [trial.account.user.id],
        "The project's owner should be its only member.",
    )


@_step("Create a key, with the tokens API", _logs("Keys"))
def _mint(trial: Trial) -> None:
    minted = trial.call("POST", f"/{trial.name}/smoke/tokens", trial.account.key_secret, {"name": "Smoke"}, expect=201)
    trial.key_id, trial.secret = minted["id"], minted["token"]


@_step("Verify it", _logs("Verify"))
def _verify(trial: Trial) -> None:
    _require_its_project(trial, trial.call("GET", "/v1/verify", trial.secret)["project_id"])


@_step("Verify it in process", "the stack's InProcessSettings, and your own permission for ssm:GetParameter.")
def _verify_in_process(trial: Trial) -> None:
    with Tenantry.in_process(trial.stage, data=trial.data) as tenantry:
        _require_its_project(trial, tenantry.verify({"x-api-key": trial.secret}).project_id)


@_step("Verify it with the authorizer", _logs("Authorizer", "your own permission for lambda:InvokeFunction"))
def _authorize(trial: Trial) -> None:
    context = {"requestId": trial.name, "domainName": "smoke", "http": {"method": "GET", "sourceIp": "127.0.0.1"}}
    event = {"rawPath": "/", "headers": {"authorization": f"Bearer {trial.secret}"}, "requestContext": context}
    answer = _invoke_authorizer(trial.stage, event)
    require(answer.get("isAuthorized"), f"The authorizer returned {answer}.")
    _require_its_project(trial, answer["context"]["project_id"])


@_step("Rotate it, and use both secrets", _logs("Keys"))
def _rotate(trial: Trial) -> None:
    previous, trial.secret = trial.secret, trial.call("POST", f"/v1/api-keys/{trial.key_id}/rotate", trial.owner)["key"]
    graces = [trial.call("GET", "/v1/verify", each)["grace_expires_at"] for each in (previous, trial.secret)]
    require(graces[0] and not graces[1], "Only the previous secret should have a grace period.")


@_step("Revoke it, and be refused at once", _logs("Keys"))
def _revoke(trial: Trial) -> None:
    trial.call("DELETE", f"/v1/api-keys/{trial.key_id}", trial.owner)
    trial.call("GET", "/v1/verify", trial.secret, expect=401)


@_step("Hear of a change on the event bus", _logs("Worker", "your own permissions for SQS and EventBridge"))
def _event(trial: Trial) -> None:
    received, names = bus.listen(trial), (f"Smoke {number}" for number in count())

    def heard() -> bool:
        # Again each time, as a new rule takes a moment to apply.
        trial.call("PATCH", f"/v1/projects/{trial.project_id}", trial.owner, {"name": next(names)})
        return any(event["detail-type"] == "project.updated" for event in received())

    wait_for("No event arrived", heard)


@_step("Send a webhook", _logs("Webhooks", "those of WorkerFunction"))
def _webhook(trial: Trial) -> None:
    """To the stage itself, so that no event goes to a stranger. Any status proves that it was signed and sent."""
    routes, url = "/v1/operator/webhooks", f"{trial.url}/health?{trial.name}"
    new = {"url": url, "events": ["project.updated"]}
    trial.made.append(("the webhook", partial(props.remove_webhook, url)))
    try:
        deliveries = f"{routes}/{trial.call('POST', routes, trial.root_key, new, expect=201)['id']}/deliveries"
    except WrongStatus as refused:
        if refused.status in (400, 409):
            raise LeftOut(f"This step needs a public https URL, and room for one more webhook. {refused}") from None
        raise
    trial.call("PATCH", f"/v1/projects/{trial.project_id}", trial.owner, {"name": "Smoke by webhook"})

    def tried() -> Any:
        return next((each for each in trial.call("GET", deliveries, trial.root_key)["data"] if each["attempts"]), None)

    delivery = wait_for("No delivery was attempted", tried)
    require(delivery["response_status"], f"The delivery got no response. {delivery['error']}")


@_step("Delete the project, and see it swept", _logs("Worker", "WorkerFailuresQueueUrl"))
def _swept(trial: Trial) -> None:
    trial.call("DELETE", f"/v1/projects/{trial.project_id}", trial.owner)
    wait_for("The project's rows were not removed", lambda: next(dynamo.query(trial.project_id), None) is None)


def _needs_passwords() -> None:
    if not settings().password_sign_in:
        raise LeftOut(
            "This step signs in with a password, but PasswordSignIn is off. "
            "Test it yourself by signing in to the dashboard with your provider."
        )


def _require_its_project(trial: Trial, project_id: str) -> None:
    require(
        project_id == trial.project_id, f"The key belongs to {trial.project_id}, but the response has {project_id}."
    )


def _invoke_authorizer(stage: str | None, event: dict[str, Any]) -> Any:
    if stage is None:  # a local stack has no gateway of the team's to call it, so it runs here
        return pkgutil.resolve_name("tenantry_functions.verify.authorizer.handler")(event, None)
    answer = clients.client("lambda").invoke(FunctionName=outputs_of(stage)["AuthorizerArn"], Payload=json.dumps(event))
    return json.load(answer["Payload"])
