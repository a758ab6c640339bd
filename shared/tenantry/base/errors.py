"""Every way in which Tenantry says no. An API may give a code another name or status."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Self


class Code(StrEnum):
    status: int

    def __new__(cls, code: str, status: int) -> Self:
        member = str.__new__(cls, code)
        member._value_ = code
        member.status = status
        return member

    INVALID_BODY = "invalid_body", 400
    VALIDATION_ERROR = "validation_error", 400
    SLUG_INVALID = "slug_invalid", 400
    SLUG_RESERVED = "slug_reserved", 400
    SLUG_IMMUTABLE = "slug_immutable", 400
    ENVIRONMENT_IMMUTABLE = "environment_immutable", 400
    ENVIRONMENT_MISMATCH = "environment_mismatch", 400
    ENV_NOT_FOUND = "env_not_found", 400
    NO_ACTIVE_ORG = "no_active_org", 400

    UNAUTHORIZED = "unauthorized", 401
    SECOND_FACTOR_REQUIRED = "second_factor_required", 401
    PROJECT_LIMIT_REACHED = "project_limit_reached", 402
    MEMBER_LIMIT_REACHED = "member_limit_reached", 402
    CREDITS_EXHAUSTED = "credits_exhausted", 402

    FORBIDDEN = "forbidden", 403
    REQUIRES_ORG_ADMIN = "requires_org_admin", 403
    ROLE_EXCEEDS_CALLER = "role_exceeds_caller", 403
    SIGNUP_CLOSED = "signup_closed", 403
    INVITE_EMAIL_MISMATCH = "invite_email_mismatch", 403
    ORG_SUSPENDED = "org_suspended", 403
    USER_SUSPENDED = "user_suspended", 403
    FEATURE_MISSING = "feature_missing", 403
    PERMISSION_MISSING = "permission_missing", 403
    IP_NOT_ALLOWED = "ip_not_allowed", 403
    EMAIL_UNPROVEN = "email_unproven", 403
    PASSWORDS_OFF = "passwords_off", 403
    RECENT_SIGN_IN_REQUIRED = "recent_sign_in_required", 403
    LOGIN_REQUIRED = "login_required", 403
    TWO_FACTOR_REQUIRED = "two_factor_required", 403
    SSO_REQUIRED = "sso_required", 403
    SSO_LOCKED = "sso_locked", 403

    NOT_FOUND = "not_found", 404
    DOMAIN_NOT_FOUND = "domain_not_found", 404
    GRANT_NOT_FOUND = "grant_not_found", 404
    LOGIN_NOT_FOUND = "login_not_found", 404
    ORG_NOT_FOUND = "org_not_found", 404
    PROJECT_NOT_FOUND = "project_not_found", 404
    PROJECT_HIDDEN = "project_hidden", 404  # it exists; only platform may let that show
    KEY_NOT_FOUND = "key_not_found", 404
    USER_NOT_FOUND = "user_not_found", 404
    WEBHOOK_NOT_FOUND = "webhook_not_found", 404
    MEMBER_NOT_FOUND = "member_not_found", 404
    OVERRIDE_NOT_FOUND = "override_not_found", 404
    INVITE_NOT_FOUND = "invite_not_found", 404
    METHOD_NOT_ALLOWED = "method_not_allowed", 405

    EMAIL_TAKEN = "email_taken", 409
    EXTERNAL_ID_TAKEN = "external_id_taken", 409
    BILLING_ID_TAKEN = "billing_id_taken", 409
    REFERENCE_TAKEN = "reference_taken", 409
    DOMAIN_TAKEN = "domain_taken", 409
    DOMAIN_UNVERIFIED = "domain_unverified", 409
    SSO_INACTIVE = "sso_inactive", 409
    SSO_ENFORCED = "sso_enforced", 409
    NAME_TAKEN = "name_taken", 409
    LOGIN_TAKEN = "login_taken", 409
    LAST_LOGIN = "last_login", 409
    ALREADY_MEMBER = "already_member", 409
    SLUG_CONFLICT = "slug_conflict", 409
    CANNOT_DELETE_DEFAULT = "cannot_delete_default", 409
    CANNOT_DELETE_LAST_PROJECT = "cannot_delete_last_project", 409
    CANNOT_UNSET_DEFAULT = "cannot_unset_default", 409
    CANNOT_MODIFY_OWNER = "cannot_modify_owner", 409
    CANNOT_REMOVE_OWNER = "cannot_remove_owner", 409
    OWNS_ORG = "owns_org", 409
    ORG_NOT_EMPTY = "org_not_empty", 409
    CANNOT_START_FRESH = "cannot_start_fresh", 409
    SECOND_FACTOR_ON = "second_factor_on", 409
    SECOND_FACTOR_OFF = "second_factor_off", 409
    MAIL_OFF = "mail_off", 409
    HASH_TAKEN = "hash_taken", 409
    KEY_REVOKED = "key_revoked", 409
    KEY_EXPIRED = "key_expired", 409
    ALREADY_REVOKED = "already_revoked", 409
    LIMIT_REACHED = "limit_reached", 409
    IDEMPOTENCY_CONFLICT = "idempotency_conflict", 409

    INVITE_EXPIRED = "invite_expired", 410
    BODY_TOO_LARGE = "body_too_large", 413
    RATE_LIMITED = "rate_limited", 429
    QUOTA_EXCEEDED = "quota_exceeded", 429

    INTERNAL_ERROR = "internal_error", 500
    UNAVAILABLE = "unavailable", 503


class Refusal(Exception):
    """The message says what was wrong and what to do. It goes to the caller, so it never holds a secret."""

    def __init__(
        self,
        code: Code,
        message: str,
        *,
        field: str | None = None,
        retry_after: int | None = None,
        details: Mapping[str, object] | None = None,
        final: bool = False,
    ) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.field = field
        self.retry_after = retry_after
        self.details = details or {}
        self.final = final  # stands without a second look at the table


class Unavailable(Refusal):
    """A service that Tenantry depends on gave no usable response.

    Logs and the command line, which print the exception, always name it. API callers hear only of an external one.
    """

    def __init__(self, service: str, *, is_external: bool = False) -> None:
        super().__init__(Code.UNAVAILABLE, f"{service} is not responding. Try again in a moment.", retry_after=1)
        if not is_external:
            self.message = "The service is temporarily unavailable. Try again in a moment."


class InvalidInput(Refusal):
    """What is wrong with each of some fields. A nested field is named by its path, with dots."""

    def __init__(self, problems: Mapping[str, str]) -> None:
        message = " ".join(f"{path}: {problem}" for path, problem in problems.items())
        super().__init__(Code.VALIDATION_ERROR, message, field=next(iter(problems)).partition(".")[0])
        self.problems = problems


def invalid(field: str, problem: str) -> Refusal:
    return InvalidInput({field: problem})


def unauthorized(message: str) -> Refusal:
    return Refusal(Code.UNAUTHORIZED, message)


def forbidden(message: str) -> Refusal:
    return Refusal(Code.FORBIDDEN, message)
