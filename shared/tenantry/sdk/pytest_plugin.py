"""Opt in with `pytest_plugins = ["tenantry.sdk.pytest_plugin"]`. Nothing starts until a test asks for the fixture."""

from collections.abc import Iterator

import pytest

from tenantry.sdk.testing import LocalTenantry, local_tenantry


@pytest.fixture(scope="session")
def tenantry_stack() -> Iterator[LocalTenantry]:
    """One local Tenantry for the whole test run. Each `mint_key()` creates a new org, so tests stay isolated."""
    with local_tenantry() as stack:
        yield stack
