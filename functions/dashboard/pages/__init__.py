"""The dashboard's pages. They call the same use cases as the API, and hold no rule of their own."""

from ..framework.site import Site
from . import audit, org, project_settings, projects, switching, usage
from .account import profile, two_factor
from .apps import agents, authorize, device, logout
from .enterprise import linking, scim_settings, sso_settings, sso_sign_in, step_up
from .keys import first_call, key, key_list
from .overview import overview
from .people import org_members, project_members
from .signing_in import connecting, invite, leaving, mailed_links, password, providers

site = Site(
    [
        *(password.login, password.signup, invite.invite, profile.account, two_factor.set_up),
        *(providers.start, providers.callback, connecting.connect, leaving.leaving, profile.download),
        *(mailed_links.forgot_password, mailed_links.reset_password, mailed_links.verify_email),
        *(authorize.authorize, device.device_page, logout.logout_page, agents.agents),
        *(sso_sign_in.start, sso_sign_in.test, sso_sign_in.callback, linking.link, step_up.step_up),
        *(sso_settings.sso_settings, scim_settings.scim_settings),
        *(switching.home, switching.project, switching.switcher, projects.projects, project_settings.project_settings),
        overview.overview,
        *(org.new_org, org.org_settings, org_members.org_members, project_members.project_members),
        *(key_list.keys, key.key_page, first_call.has_been_used, usage.usage, usage.plan, audit.audit_log),
    ]
)
