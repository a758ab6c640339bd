"""The ways to sign in that a row gives its user."""

from dataclasses import replace

from tenantry.access.providers.identity import digest_of
from tenantry.base.settings import settings
from tenantry.features.moving import totp
from tenantry.features.moving.inputs import IdentityCell, UserRow
from tenantry.records.people.logins import issuers, new_outside_login, providers_for
from tenantry.records.people.users import User

_UNVERIFIED = (
    "The user has a password and an unverified email, so their identities were left out. "
    "They can verify the email and connect the provider from their account page."
)
_UNKNOWN_ISSUER = (
    "An identity's issuer is not one of this stage's sign-in providers, so the user cannot sign in with it yet."
)


def with_logins_from(row: UserRow, user: User) -> tuple[User, list[str]]:
    """With the notices for the report. An empty cell takes nothing away."""
    if "password_hash" in row.model_fields_set and row.password_hash != user.password_hash:
        user = replace(user.with_password(row.password_hash), awaits_first_sign_in=True)
    if row.totp_secret and row.totp_secret != totp.secret_of(user):
        user = replace(user, second_factor=totp.factor_from(user, row.totp_secret, row.recovery_code_hashes))
    if row.identities is not None:
        held = {login["digest"]: login for login in user.outside_logins}
        wanted = dict(map(digest_and_issuer, row.identities))
        user = user.with_outside_logins(
            [held.get(digest) or new_outside_login(digest, issuer) for digest, issuer in wanted.items()]
        )

    # Someone may have signed up under another's address. Their identity must not outlast the owner's password reset.
    # So an unverified email and an identity never lead to the same user: one of the two gives way.
    is_exposed = bool(user.email and user.outside_logins and not user.email_verified)
    user = replace(user, shares_email=(row.shares_email or is_exposed) and not user.password_hash)
    if is_exposed and user.password_hash:
        return user.with_outside_logins([]), [_UNVERIFIED]
    return user, [] if all(map(providers_for, user.outside_logins)) else [_UNKNOWN_ISSUER]


def digest_and_issuer(identity: IdentityCell) -> tuple[str, str]:
    if identity.digest:
        return identity.digest, identity.issuer
    # The digest is of the issuer exactly as this stage spells it.
    spellings = {each.rstrip("/"): each for each in issuers().values()} | {"github": settings().github_api_url}
    issuer = spellings.get(identity.issuer.rstrip("/"), identity.issuer)
    return digest_of(issuer, identity.subject or ""), issuer
