from tenantry.web.routing import Api

from . import keys, orgs, product, users, webhooks

handler = Api(orgs.routes, users.routes, keys.routes, product.routes, webhooks.routes)
