"""What Tenantry writes to people about their own account."""

from tenantry.base.branding.brand import Brand
from tenantry.base.mail import Mail


def reset_link(base_url: str, token: str) -> str:
    return f"{base_url}/dashboard/reset-password?token={token}"


def reset(to: str, brand: Brand, base_url: str, token: str) -> Mail:
    return Mail(
        to=to,
        subject=f"Reset your {brand.name} password",
        heading="Reset your password",
        lead=f"We received a request to reset the password for your {brand.name} account.",
        button="Choose a new password",
        link=reset_link(base_url, token),
        footnote=(
            "This link expires in 1 hour and can be used once. "
            "If you didn't request it, you can ignore this email. Your password hasn't changed."
        ),
    )


def verification(to: str, brand: Brand, base_url: str, token: str) -> Mail:
    return Mail(
        to=to,
        subject=f"Verify your email address for {brand.name}",
        heading="Verify your email address",
        lead=f"Verify {to} to use it for your {brand.name} account.",
        button="Verify email address",
        link=f"{base_url}/dashboard/verify-email?token={token}",
        footnote=(
            "This link expires in 24 hours, and you need to be signed in to use it. "
            "If you didn't request it, you can ignore this email."
        ),
    )


def email_changed(to: str, brand: Brand, base_url: str, new_email: str) -> Mail:
    return Mail(
        to=to,
        subject="Your email address was changed",
        lead=f"The email address for your {brand.name} account was changed. Use the new address to sign in.",
        details=(("Old address", to), ("New address", new_email)),
        button="Sign in",
        link=f"{base_url}/dashboard/login",
        footnote="If you didn't make this change, contact support right away.",
    )
