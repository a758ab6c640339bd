"""What most products never use, and so most customers should never see."""

from tenantry.records.stage.product import Product
from tenantry.records.tenancy.projects import DEFAULT_ENVS, Project


def uses_envs(product: Product, project: Project) -> bool:
    return "env_name" in product.key_options or tuple(project.envs) != DEFAULT_ENVS
