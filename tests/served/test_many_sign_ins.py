import re
import time

import pytest

from tests.served.test_many_clients import CLIENTS, at_once, outcomes
from tests.support.server import eventually
from tests.support.world import PASSWORD, add_second_factor, new_email, sign_up

pytestmark = pytest.mark.proof


def proofs_mailed_to(server, email, count=1):
    pattern = rf"Mail to {email}: Verify.+?token=(\w+)"
    return eventually(lambda: (found := re.findall(pattern, server.output, re.DOTALL))[count - 1 :] and found)


@pytest.mark.parametrize("kind", ["app", "recovery"])
def test_one_code_used_sixteen_times_at_once_signs_in_once(server, kind):
    person = sign_up(server.api)[0]
    person.post("/v1/auth/verify-email", {"token": proofs_mailed_to(server, person.email)[0]}).ok(204)
    app, recovery = add_second_factor(person)
    code = app.at(int(time.time()) + 30) if kind == "app" else recovery[0]
    login = {"email": person.email, "password": PASSWORD, "code": code}
    assert outcomes(at_once(lambda _: server.api.post("/v1/auth/login", login))) == {200: 1, (401, "unauthorized"): 15}


def test_people_who_change_to_one_address_at_once_leave_one_holder(server):
    people, wanted = [sign_up(server.api)[0] for _ in range(CLIENTS)], new_email()
    for person in people:
        person.post("/v1/me/email", {"email": wanted, "password": PASSWORD}).ok(202)
    tokens = proofs_mailed_to(server, wanted, CLIENTS)
    answers = at_once(lambda number: people[number].post("/v1/auth/verify-email", {"token": tokens[number]}))
    assert outcomes(answers) == {204: 1, (409, "email_taken"): 15}
