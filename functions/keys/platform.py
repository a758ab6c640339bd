from typing_extensions import TypedDict

from tenantry.access.gate import Gate
from tenantry.base.clock import Timestamp
from tenantry.base.errors import Code
from tenantry.features.keys import usecases
from tenantry.features.keys.inputs import Rotation
from tenantry.web.routing import Routes
from tenantry.web.surfaces import PLATFORM

routes = Routes(PLATFORM)


class RotatedPrimaryKey(TypedDict):
    api_key: str
    rotated_at: Timestamp


class RevokedPrimaryKey(TypedDict):
    revoked_at: Timestamp | None


@routes.post(
    "/platform/v1/projects/{project_id}/keys/rotate", idempotent=True, refuses=[Code.KEY_REVOKED, Code.LIMIT_REACHED]
)
def platform_rotate_key(gate: Gate, project_id: str) -> RotatedPrimaryKey:
    """Rotate the primary key.

    Creates the project's primary key, or gives it a new secret. The previous secret works for 24 hours.
    """
    access = gate.project(project_id)
    issued = usecases.rotate_key(access, usecases.primary_key(access), Rotation())
    return {"api_key": issued.secret, "rotated_at": issued.issued_at}


@routes.delete("/platform/v1/projects/{project_id}/keys/revoke", refuses=[Code.ALREADY_REVOKED])
def platform_revoke_key(gate: Gate, project_id: str) -> RevokedPrimaryKey:
    """Revoke the primary key.

    This can't be undone. The project's other keys keep working.
    """
    access = gate.project(project_id)
    return {"revoked_at": usecases.revoke_key(access, usecases.primary_key(access)).revoked_at}
