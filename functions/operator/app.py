from tenantry.web.routing import Api

from . import keys, orgs, product, users

handler = Api(orgs.routes, users.routes, keys.routes, product.routes)
