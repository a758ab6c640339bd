"""Which of a user's logins work on this stage, and connecting another."""

from collections.abc import Iterable
from dataclasses import replace

from tenantry.base import clock, ids
from tenantry.base.errors import Code, Refusal
from tenantry.base.settings import settings
from tenantry.records.audit import Change
from tenantry.records.people.steps import PASSWORD
from tenantry.records.people.users import OutsideLogin, SsoLogin, User, replace_user, require_free_email
from tenantry.table.transaction import Transaction

MOST_OUTSIDE_LOGINS = 10


def issuers() -> dict[str, str]:
    """Of the providers that this stage has, by the name of each."""
    stage = settings()
    named = {"oidc": stage.oidc_issuer, "github": stage.github_client_id and stage.github_api_url}
    return {provider: issuer for provider, issuer in named.items() if issuer}


def providers_for(login: OutsideLogin) -> list[str]:
    """Those that it may belong to. One whose issuer is not known may be of any."""
    return [provider for provider, issuer in issuers().items() if login["issuer"] in (issuer, "")]


def working_login_ids(user: User) -> set[str]:
    """Of their own logins. An SSO login is no way into the account itself."""
    password = {PASSWORD} if user.password_hash and settings().password_sign_in else set()
    return password | {each["id"] for each in user.outside_logins if providers_for(each)}


def ways_in(users: Iterable[User]) -> set[str]:
    """The providers, and `PASSWORD`, with which any of them can sign in."""
    ways = set[str]()
    for user in users:
        ways |= working_login_ids(user) & {PASSWORD}
        ways.update(provider for login in user.outside_logins for provider in providers_for(login))
    return ways


def new_outside_login(digest: str, issuer: str) -> OutsideLogin:
    return OutsideLogin(id=ids.new_id("lgn"), digest=digest, issuer=issuer, added_at=clock.now())


def require_may_add_login(user: User) -> None:
    """Or whoever signed up under another's address could keep a way in after its owner's reset."""
    if not user.is_proven:
        raise Refusal(Code.EMAIL_UNPROVEN, "Verify your email before you add another way to sign in.")


def connect(tx: Transaction, user: User, digest: str, issuer: str) -> tuple[User, Change]:
    """The caller has seen that the identity is nobody's yet."""
    require_may_add_login(user)
    _require_room(user)
    login = new_outside_login(digest, issuer)
    after = user.with_outside_logins([*user.outside_logins, login])
    replace_user(tx, user, after)
    return after, Change("user.login_added", user.id, None, after={"login_id": login["id"], "issuer": issuer})


def connect_sso(tx: Transaction, user: User, digest: str, org_id: str, connection_id: str) -> tuple[User, Change]:
    """It takes the place of any login that they had at that org. The org's domain vouches for their email."""
    earlier = user.sso_login_at(org_id)
    rest = user.without_login(earlier["id"] if earlier else "")
    _require_room(rest)
    login = SsoLogin(
        id=ids.new_id("sso"), digest=digest, org_id=org_id, connection_id=connection_id, added_at=clock.now()
    )
    after = replace(rest, email_verified=True, pending_invite_id=None, sso_logins=[*(rest.sso_logins or ()), login])
    replace_user(tx, user, after)
    return after, Change("user.login_added", user.id, None, after={"login_id": login["id"], "sso_org_id": org_id})


def set_password(tx: Transaction, user: User, password_hash: str) -> User:
    """A password is found by its email, so a user who shared theirs must now hold it."""
    if not user.holds_email:
        require_free_email(tx, user.email or "")
    after = replace(user.with_outside_logins(user.outside_logins), shares_email=False).with_password(password_hash)
    replace_user(tx, user, after)
    return after


def _require_room(user: User) -> None:
    if len(user.login_ids - {PASSWORD}) >= MOST_OUTSIDE_LOGINS:
        raise Refusal(
            Code.LIMIT_REACHED,
            f"An account can have up to {MOST_OUTSIDE_LOGINS} connected sign-in methods. "
            "Remove one before you add another.",
        )
