from tenantry.web.routing import Api

from . import auth, me, orgs, platform, verify

handler = Api(auth.routes, me.routes, orgs.routes, platform.routes, verify.routes)
