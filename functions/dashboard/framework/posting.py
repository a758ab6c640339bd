"""What happens to a posted form: is it ours, is it a repeat, and how is a refusal shown?"""

import json
from dataclasses import dataclass

from tenantry.access.sign_in_policy import BARS
from tenantry.base.errors import Code, Refusal, Unavailable, forbidden
from tenantry.features.forms.receipts import Receipt
from tenantry.web.http import HttpResponse

from .forms import Failure
from .view import Handler, View, Visit, redirect


@dataclass(frozen=True)
class FormAction:
    handler: Handler
    any_sign_in: bool  # it means the same whoever has signed in or out since the form was drawn


class _Repeat(Exception):
    """An earlier post of this very form has made its change."""


def answer(visit: Visit, action: FormAction | None, show: Handler) -> HttpResponse:
    form, browser = visit.form, visit.browser
    origin = browser.origin_of(form["form_token"])
    if action is None or origin == "elsewhere":
        raise forbidden("This form has expired or came from another site. Reload the page and try again.")
    # Each drawing of a form has a nonce of its own, so a double click or a repeated post makes its change once.
    visit.http.request.idempotency_key = form.optional("nonce")
    receipt = Receipt(json.dumps([browser.id, visit.http.target, form.pairs])) if form["nonce"] else None

    def act(view: View) -> HttpResponse:
        if origin != "this sign-in" and not action.any_sign_in:
            view.gate.person()
            raise forbidden("You signed in again after opening this page. Review the form and submit it again.")
        return action.handler(view)

    try:
        return _once(visit, receipt, act) if receipt else visit.run(act)
    except Unavailable:
        raise
    except Refusal as refusal:
        if refusal.code in BARS and refusal.field is None:
            raise
        if refusal.code is Code.UNAUTHORIZED and browser.session is None and not action.any_sign_in:
            raise
        return visit.run(show, Failure(form, refusal))


def _once(visit: Visit, receipt: Receipt, act: Handler) -> HttpResponse:
    def claim_and_act(view: View) -> HttpResponse:
        if not receipt.claim(view.gate.tx):
            raise _Repeat
        return act(view)

    try:
        response = visit.run(claim_and_act)
    except _Repeat:
        return _first_answer(visit, receipt) or visit.run(act)
    except Unavailable:
        raise
    except Refusal:
        # A twin may have committed since the claim, and so caused this refusal.
        if first := _first_answer(visit, receipt):
            return first
        raise
    if location := response.headers.get("location"):
        receipt.fill_in(json.dumps([location, visit.browser.cookies_to_set]).encode())
    return response


def _first_answer(visit: Visit, receipt: Receipt) -> HttpResponse | None:
    outcome = receipt.first_outcome()
    if outcome is None:
        return None
    location, cookies = json.loads(outcome)
    visit.browser.set_again(cookies)
    return redirect(location)
