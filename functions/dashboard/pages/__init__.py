"""The dashboard's pages. They call the same use cases as the API, and hold no rule of their own."""

from ..site import Site
from . import audit, auth, invite, keys, org, org_members, project_members, project_settings, projects, switching

site = Site(
    [
        *(auth.login, auth.signup, auth.forgot_password, auth.reset_password, invite.invite),
        *(switching.home, switching.project, projects.projects, project_settings.project_settings),
        *(org.new_org, org.org_settings, org_members.org_members, project_members.project_members),
        *(keys.keys, audit.audit_log),
    ]
)
