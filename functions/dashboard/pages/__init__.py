"""The dashboard's pages. They call the same use cases as the API, and hold no rule of their own."""

from ..site import Site
from . import (
    account,
    audit,
    auth,
    first_call,
    invite,
    key,
    keys,
    mailed_links,
    org,
    org_members,
    project_members,
    project_settings,
    projects,
    providers,
    second_factor,
    switching,
    usage,
)

site = Site(
    [
        *(auth.login, auth.signup, invite.invite, account.account, second_factor.set_up),
        *(providers.start, providers.callback),
        *(mailed_links.forgot_password, mailed_links.reset_password, mailed_links.verify_email),
        *(switching.home, switching.project, switching.switcher, projects.projects, project_settings.project_settings),
        *(org.new_org, org.org_settings, org_members.org_members, project_members.project_members),
        *(keys.keys, key.key_page, first_call.has_been_used, usage.project_usage, usage.plan, audit.audit_log),
    ]
)
