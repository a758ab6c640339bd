from tenantry.base.settings import settings
from tenantry.features.members import departures, in_org
from tenantry.features.orgs import usecases
from tenantry.features.orgs.inputs import NewOrg, OrgChanges
from tenantry.features.projects import listing
from tenantry.web.http import HttpResponse

from .. import addresses
from ..addresses import HOME
from ..framework.site import page
from ..framework.view import View, redirect


@page("/dashboard/orgs/new")
def new_org(view: View) -> HttpResponse:
    person = view.gate.person_with_own_login("create an org")
    if settings().email_proof_required and person.email and not person.user.is_proven:
        return redirect(addresses.VERIFY_EMAIL)
    has_org = next(view.gate.orgs(), None) is not None
    return view.bare_page(
        "new_org.html",
        has_org=has_org,
        may_create=usecases.may_create_org(person),
        removed_from=None if has_org else departures.last_removed_from(person),
    )


@new_org.on("create")
def create(view: View) -> HttpResponse:
    org = usecases.create_org(
        view.gate.person_with_own_login("create an org"),
        view.form.read(NewOrg, "name", slug=view.form.optional("slug")),
    ).org
    return view.done(f"Created {org.name}.", addresses.of_org(org.id))


@page(*addresses.in_org("settings"))
def org_settings(view: View) -> HttpResponse:
    access = view.org()
    return view.page("org_settings.html", access, project_count=listing.project_count(access))


@org_settings.on("general")
def save(view: View) -> HttpResponse:
    usecases.update_org(view.org(), view.form.read(OrgChanges, **view.form.changed(view.form.text, "name", "slug")))
    return view.done("Settings saved.")


@org_settings.on("leave")
def leave(view: View) -> HttpResponse:
    access = view.org()
    in_org.remove_member(access, access.caller.id)
    return view.done(f"You have left {access.org.name}.", HOME)


@org_settings.on("delete")
def delete(view: View) -> HttpResponse:
    access = view.org()
    view.form.confirm(access.org.slug)
    usecases.delete_org(access)
    return view.done(f"Deleted the organization {access.org.name}.", HOME)
