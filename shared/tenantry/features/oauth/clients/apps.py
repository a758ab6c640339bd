"""The team's own apps. Only the command line manages them, or a leaked root key could collect people's tokens."""

from dataclasses import replace
from typing import Annotated

from pydantic import AfterValidator, Field

from tenantry.access.callers import Operator
from tenantry.base import clock, ids
from tenantry.base.crypto import tokens
from tenantry.base.errors import Code, Refusal, invalid
from tenantry.base.validation.inputs import Input, Name, Omittable, given
from tenantry.features.oauth.clients import redirects
from tenantry.records.audit import AuditAction, Change
from tenantry.records.oauth.clients import CLIENT, Client, client_at, is_own_app

Uris = Annotated[list[Annotated[str, AfterValidator(redirects.check)]], Field(max_length=50)]

_SHOWN = ("name", "redirect_uris", "logout_uris", "is_public", "uses_device_flow")


class AppChanges(Input):
    name: Omittable[Name] = None
    redirect_uris: Omittable[Uris] = None
    logout_uris: Omittable[Uris] = None
    uses_device_flow: Omittable[bool] = None


class NewApp(AppChanges):
    name: Name
    is_public: bool = False


def new_secret() -> str:
    return f"tns_{tokens.random_part()}"


def create_app(operator: Operator, new: NewApp) -> tuple[Client, str | None]:
    secret = None if new.is_public else new_secret()
    blank = Client(ids.new_id("app"), new.name, [], clock.now(), secret_digest=secret and tokens.digest(secret))
    app = replace(blank, **given(new) | {"is_public": new.is_public})
    _store(operator, "app.created", None, app)
    return app, secret


def update_app(operator: Operator, app_id: str, changes: AppChanges) -> Client:
    before = _find(operator, app_id)
    after = replace(before, **given(changes))
    if after != before:
        _store(operator, "app.updated", before, after)
    return after


def rotate_secret(operator: Operator, app_id: str, grace_seconds: int) -> tuple[Client, str]:
    """People stay signed in."""
    before, secret = _find(operator, app_id), new_secret()
    if before.is_public:
        raise invalid("app", "is a public app, so it has no secret to rotate.")
    after = replace(
        before,
        secret_digest=tokens.digest(secret),
        previous_secret_digest=before.secret_digest if grace_seconds else None,
        previous_secret_expires_at=clock.later(clock.now(), grace_seconds) if grace_seconds else None,
    )
    _store(operator, "app.rotated", before, after)
    return after, secret


def delete_app(operator: Operator, app_id: str) -> Client:
    """Its grants count only together with it, and expire by themselves."""
    app = _find(operator, app_id)
    operator.tx.delete(CLIENT, app)
    operator.commit(Change("app.deleted", app.id, None, before=_facts_of(app)))
    return app


def _find(operator: Operator, app_id: str) -> Client:
    app = operator.tx.get(client_at(app_id)) if is_own_app(app_id) else None
    if app is None:
        raise Refusal(Code.NOT_FOUND, "App not found. Run `list-apps` to see the client IDs.")
    return app


def _store(operator: Operator, action: AuditAction, before: Client | None, after: Client) -> None:
    if not (after.redirect_uris or after.uses_device_flow):
        raise invalid("redirect_uris", "add at least one redirect URI, or turn on the device flow.")
    operator.tx.put(CLIENT, after)
    operator.commit(Change(action, after.id, None, before=_facts_of(before) if before else {}, after=_facts_of(after)))


def _facts_of(app: Client) -> dict[str, object]:
    return {name: getattr(app, name) for name in _SHOWN}
