"""SCIM on a served stack: two independent conformance suites, and a deactivation as every worker sees it."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import httpx2
import pytest
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import Status, check_server

from tenantry.records.stage.product import PRODUCT_KEPT_FOR
from tests.served.test_many_clients import at_once
from tests.support.enterprise import SCIM
from tests.support.oauth import RESOURCE, new_agent
from tests.support.served_company import ServedCompany


@pytest.fixture(scope="module")
def company(server):
    return ServedCompany(server)


@pytest.fixture(scope="module")
def directory(company):
    return company.turn_on_scim()


@pytest.mark.proof
def test_scim_sanity_passes_in_strict_mode(server, directory):
    command = [Path(sys.executable).with_name("scim-sanity"), "probe", server.url + SCIM, "--strict", "--json-output"]
    command += ["--token", directory.client.credential, "--i-accept-side-effects"]
    probe = subprocess.run(command, capture_output=True, text=True, timeout=300, env=os.environ | {"no_proxy": "*"})
    results = json.loads(probe.stdout)["results"]
    # It skips the resources of a draft for agents, which we do not announce.
    assert [each for each in results if each["status"] != "pass" and "Agent" not in each["name"]] == []
    assert (probe.returncode, len(results) > 20) == (0, True)


@pytest.mark.proof
def test_scim2_tester_passes(server, directory):
    headers = {"authorization": f"Bearer {directory.client.credential}"}
    with httpx2.Client(base_url=server.url + SCIM, headers=headers, timeout=60, trust_env=False) as http:
        results = check_server(SyncSCIMClient(http), seed=1)
    passed = (Status.SUCCESS, Status.COMPLIANT)
    assert [(each.title, each.status, each.reason) for each in results if each.status not in passed] == []
    assert {"User", "Group"} <= {each.resource_type for each in results}


@pytest.mark.proof
def test_no_worker_accepts_a_session_or_an_agents_token_after_a_deactivation(server, root, company, directory):
    root.apply(mcp={"resources": [RESOURCE]})
    time.sleep(PRODUCT_KEPT_FOR)  # a worker that an earlier test warmed may hold the file as it was
    entry = directory.add_user(email := company.email())
    person = company.signed_in(email)
    agent = new_agent(company.api).acting_for(person)

    def on_every_worker(client, path, **query):
        """The workers take turns, and there are four requests for each."""
        return set(at_once(lambda _: client.get(path, **query).status))

    def statuses():
        return [
            on_every_worker(person, company.org),
            on_every_worker(person.sending(x_tenantry_project=company.team.default), "/v1/verify/caller"),
            on_every_worker(agent, "/v1/verify/caller", resource=RESOURCE),
        ]

    assert statuses() == [{200}, {200}, {200}]
    directory.set_active(entry, False).ok()
    assert statuses() == [{404}, {404}, {401}]

    directory.set_active(entry, True).ok()
    assert company.signed_in(email).get(company.org).status == 200
    assert on_every_worker(agent, "/v1/verify/caller", resource=RESOURCE) == {401}
