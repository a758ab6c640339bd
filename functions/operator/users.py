from tenantry.access.gate import Gate
from tenantry.access.rights import Action
from tenantry.base.errors import Code
from tenantry.features.operator import users
from tenantry.features.operator.inputs import NewUser, UserFilter, UserSettings
from tenantry.features.operator.shapes import ManagedUser, managed_user_shape
from tenantry.features.privacy import leaving
from tenantry.features.privacy.personal_data import PersonalData, personal_data
from tenantry.web.lists import List, list_shape
from tenantry.web.routing import Routes
from tenantry.web.surfaces import V1
from tenantry.web.wire import Body, PatchBody, Query

routes = Routes(V1, callers="root keys")


@routes.get("/v1/operator/users")
def operator_list_users(gate: Gate, query: Query[UserFilter]) -> List[ManagedUser]:
    """List all users.

    Returns every user in the stage with their organizations, oldest first.
    """
    return list_shape(users.list_users(gate.operator(Action.READ_STAGE), query.read()), managed_user_shape)


@routes.post("/v1/operator/users", status=201, refuses=[Code.EMAIL_TAKEN])
def operator_create_user(gate: Gate, body: Body[NewUser]) -> ManagedUser:
    """Create a user.

    The user has no password and no organization. They can sign in by resetting their password.
    """
    return managed_user_shape(users.create_user(gate.operator(Action.OPERATE_STAGE), body.read()))


@routes.get("/v1/operator/users/{user_id}")
def operator_get_user(gate: Gate, user_id: str) -> ManagedUser:
    """Get a user.

    Includes their organizations.
    """
    return managed_user_shape(users.get_user(gate.operator(Action.READ_STAGE), user_id))


@routes.patch("/v1/operator/users/{user_id}")
def operator_update_user(gate: Gate, user_id: str, body: PatchBody[UserSettings]) -> ManagedUser:
    """Suspend or reinstate a user.

    API keys that the user created keep working.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    settings = body.read_over(lambda: managed_user_shape(users.get_user(operator, user_id)))
    return managed_user_shape(users.update_user(operator, user_id, settings))


@routes.delete("/v1/operator/users/{user_id}", status=204, refuses=[Code.OWNS_ORG])
def operator_delete_user(gate: Gate, user_id: str) -> None:
    """Delete a user.

    The user loses access immediately. Their name and email address are then erased from their organizations' records.
    """
    operator = gate.operator(Action.OPERATE_STAGE)
    leaving.delete_user(operator, users.find_user(operator.tx, user_id))


@routes.get("/v1/operator/users/{user_id}/export")
def operator_export_user(gate: Gate, user_id: str) -> PersonalData:
    """Export a user's data.

    Returns the data stored about the user, except secrets.
    """
    tx = gate.operator(Action.READ_STAGE).tx
    return personal_data(tx, users.find_user(tx, user_id))
