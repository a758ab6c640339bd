"""The dashboard's pages. They call the same use cases as the API, and hold no rule of their own."""

from ..site import Site
from . import (
    audit,
    auth,
    first_call,
    invite,
    key,
    keys,
    org,
    org_members,
    project_members,
    project_settings,
    projects,
    switching,
    usage,
)

site = Site(
    [
        *(auth.login, auth.signup, auth.forgot_password, auth.reset_password, invite.invite),
        *(switching.home, switching.project, switching.switcher, projects.projects, project_settings.project_settings),
        *(org.new_org, org.org_settings, org_members.org_members, project_members.project_members),
        *(keys.keys, key.key_page, first_call.has_been_used, usage.project_usage, usage.plan, audit.audit_log),
    ]
)
