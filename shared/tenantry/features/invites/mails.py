"""The mail that carries an invite."""

from tenantry.access.admission import Access, ProjectAccess
from tenantry.access.callers import Person
from tenantry.base import clock
from tenantry.base.branding.brand import Brand
from tenantry.base.mail import Mail
from tenantry.records.tenancy.invites import LIFETIME, SentInvite


def invitation(access: Access, sent: SentInvite, brand: Brand) -> Mail:
    place = access.org.name
    if isinstance(access, ProjectAccess):
        place = f"the {access.project.name} project in {place}"
    user = access.caller.user if isinstance(access.caller, Person) else None
    sender = user and (user.display_name or user.email)
    invited = f"{sender} invited you" if sender else "You've been invited"
    role = f"{'an' if sent.invite.role == 'admin' else 'a'} {sent.invite.role}"
    return Mail(
        to=sent.invite.email,
        subject=f"Join {place} on {brand.name}",
        lead=f"{invited} to join {place} as {role}.",
        button="Accept invite",
        link=sent.accept_url,
        footnote=(
            f"This invite expires in {LIFETIME // clock.DAY} days. If you already have access, your role won't change. "
            "If you weren't expecting this invite, you can ignore this email."
        ),
    )
