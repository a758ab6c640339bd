from tenantry.web.routing import Api

from . import auth, orgs, platform, verify

handler = Api(auth.routes, orgs.routes, platform.routes, verify.routes)
