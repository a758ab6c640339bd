"""The module in docs/guides/billing.md, as it is printed."""

import secrets
import tomllib
from datetime import UTC, datetime
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.support.billing import balance, charge
from tests.support.docs import code_block
from tests.support.providers import LoopbackServer
from tests.support.world import new_team


class StripeAndTenantry(LoopbackServer):
    """Stands in for as much of Stripe as the recipe uses, and passes the operator's routes on to the real handlers."""

    def __init__(self, transport):
        super().__init__()
        self._transport, self.sessions, self.invoices, self.fails_to_finalize = transport, {}, {}, False

    def answer(self, *request):
        return *self._status_and_json(*request), {}

    def _status_and_json(self, method, target, headers, body):
        if target.startswith("/v1/operator/"):
            answer = self._transport(method, target, {name.lower(): headers[name] for name in headers}, body)
            return answer.status, answer.json
        assert headers["authorization"] == "Bearer sk_test"
        url = urlsplit(target)
        form, new_id = dict(parse_qsl(body.decode() or url.query)), secrets.token_hex(4)
        metadata = {name[9:-1]: value for name, value in form.items() if name.startswith("metadata[")}
        match method, url.path.split("/")[2:]:
            case "POST", ["checkout", "sessions"]:
                session = form | {"id": f"cs_{new_id}", "metadata": metadata, "payment_status": "unpaid"}
                return 200, self.sessions.setdefault(session["id"], session | {"url": f"{self.url}/{session['id']}"})
            case "GET", ["checkout", "sessions", session_id]:
                return 200, self.sessions[session_id]
            case "GET", ["invoices"]:
                return 200, {"data": [each for each in self.invoices.values() if each["customer"] == form["customer"]]}
            case "POST", ["invoices"]:
                draft = form | {"id": new_id, "metadata": metadata, "status": "draft", "lines": {"data": []}}
                return 200, self.invoices.setdefault(new_id, draft)
            case "POST", ["invoiceitems"]:
                self.invoices[form["invoice"]]["lines"]["data"].append(int(form["amount"]))
                return 200, {}
            case "POST", ["invoices", invoice_id, "finalize"] if not self.fails_to_finalize:
                self.invoices[invoice_id]["status"] = "open"
                return 200, {}
        return 500, {}


@pytest.fixture
def stripe(api):
    with StripeAndTenantry(api.transport) as stripe:
        yield stripe


@pytest.fixture
def recipe(root, stripe, monkeypatch):
    variables = {"TENANTRY_URL": stripe.url, "TENANTRY_ROOT_KEY": root.credential, "STRIPE_URL": stripe.url}
    for name, value in (variables | {"STRIPE_KEY": "sk_test"}).items():
        monkeypatch.setenv(name, value)
    root.apply(**tomllib.loads(code_block("guides/billing.md", "toml")), default_plan="payg")
    exec(code_block("guides/billing.md", "python"), names := {})
    return SimpleNamespace(**names)


def test_a_checkout_adds_credits_once_it_is_paid_and_only_once(recipe, stripe, team):
    session_id = recipe.start_checkout(team.id, "price_1", 5000, "https://acme.example").rpartition("/")[2]
    event = {"type": "checkout.session.completed", "data": {"object": {"id": session_id, "payment_status": "paid"}}}
    recipe.on_stripe_event(event)
    assert balance(team) == 0
    stripe.sessions[session_id]["payment_status"] = "paid"
    for _ in range(2):
        recipe.on_stripe_event(event)
    assert team.first_key.verify(permission="jobs:write").ok()["credits"] == 4995


def test_month_end_sends_one_invoice_even_after_a_failure(api, root, recipe, stripe, team, run_worker):
    invoiced, unknown, now = new_team(api), new_team(api), datetime.now(UTC)
    root.set(team, billing_id="cus_prepaid")
    root.set(invoiced, tier="invoiced", billing_id="cus_1")
    root.set(unknown, tier="invoiced")
    for each in (team, invoiced, unknown):
        charge(root, each, 995).ok(201)
    invoiced.first_key.verify(permission="jobs:write").ok()
    run_worker()

    stripe.fails_to_finalize = True
    with pytest.raises(RuntimeError):
        recipe.invoice_month(now.year, now.month)
    stripe.fails_to_finalize = False
    assert [recipe.invoice_month(now.year, now.month) for _ in range(2)] == [[unknown.id]] * 2
    sent = [(each["customer"], each["status"], each["lines"]["data"]) for each in stripe.invoices.values()]
    assert sent == [("cus_1", "open", [100])]
