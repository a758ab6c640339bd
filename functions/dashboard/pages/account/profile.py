"""One's own account. It needs no org, or someone who has left their last could not delete it."""

import json

from tenantry.access.sign_in_policy import BARS, has_own_login
from tenantry.base.errors import Code, Refusal
from tenantry.base.validation.paging import Paging
from tenantry.features.accounts import email_proof, own_logins, profile, second_factor
from tenantry.features.accounts.inputs import EmailChange, FactorRemoval, PasswordChange, ProfileChanges
from tenantry.features.accounts.signing_in import usecases
from tenantry.features.oauth import grants
from tenantry.features.privacy import leaving
from tenantry.features.privacy.personal_data import personal_data
from tenantry.web.http import HttpResponse

from ... import addresses
from ...display import provider_names
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View
from ..signing_in import mailed_links, providers
from . import two_factor

_DELETE = "delete my account"
_GRANTS_A_PAGE = 20


@page(addresses.ACCOUNT)
def account(view: View) -> HttpResponse:
    owned = [each.org for each in view.gate.orgs() if each.org_role == "owner"]
    person = view.gate.person()
    logins = own_logins.logins_of(view.gate.tx, person.user)
    context = {
        "user": person.user,
        "steps": person.steps,
        "logins": logins,
        "has_password": any(each["type"] == "password" and each["works"] for each in logins),
        "providers": provider_names.offered(),
        "provider_name": provider_names.name_of,
        "grants": grants.list_own(person, view.query(Paging, limit=_GRANTS_A_PAGE)),
        "owned": owned,
        "has_own_login": has_own_login(person.steps),
        "org_names": {each.org.id: each.org.name for each in view.gate.orgs()},
        "phrase": _DELETE,
    }
    try:
        access = view.org()
    except Refusal as refusal:
        if refusal.code not in (Code.NO_ACTIVE_ORG, Code.ORG_NOT_FOUND, *BARS):
            raise
        return view.bare_page("account.html", **context)
    return view.page("account.html", access, **context)


@page(f"{addresses.ACCOUNT}/export")
def download(view: View) -> HttpResponse:
    document = json.dumps(personal_data(view.gate.tx, view.gate.account_holder().user), ensure_ascii=False, indent=1)
    headers = {"content-type": "application/json", "content-disposition": 'attachment; filename="my-data.json"'}
    return HttpResponse(200, document, headers)


account.on("resend")(mailed_links.resend)
account.on("connect")(providers.start_connecting)
account.on("factor-on")(two_factor.begin)
account.on("recovery-codes")(two_factor.replace_recovery_codes)


@account.on("name")
def change_name(view: View) -> HttpResponse:
    profile.update_profile(view.gate.account_holder(), view.form.read(ProfileChanges, "display_name"))
    return view.done("Name saved.")


@account.on("email")
def change_email(view: View) -> HttpResponse:
    change = view.form.read(EmailChange, "email", "password", code=view.form.optional("code"))
    if email_proof.request_email_change(view.gate.account_holder(), change) == "cancelled":
        return view.done("Email change cancelled.")
    return view.done(f"We sent a link to {change.email}. Your email will change when you open the link.")


@account.on("password")
def change_password(view: View) -> HttpResponse:
    change = view.form.read(PasswordChange, "password", **view.form.present("current_password"))
    view.browser.sign_in(profile.change_password(view.gate.account_holder(), change).token)
    return view.done("Password saved. We signed you out on your other devices.")


@account.on("remove-login")
def remove_login(view: View) -> HttpResponse:
    person, login_id = view.gate.account_holder(), view.form["target"]
    own_logins.remove_login(person, login_id, view.form["password"] or None)
    if login_id not in person.steps.logins:
        return view.done("Sign-in method removed.")
    view.browser.sign_out()
    return view.done("Sign-in method removed. Sign in another way to continue.", addresses.LOGIN)


@account.on("factor-off")
def turn_factor_off(view: View) -> HttpResponse:
    second_factor.disable(
        view.gate.account_holder(), view.form.read(FactorRemoval, "code", **view.form.present("password"))
    )
    return view.done(Flash("Two-factor authentication is off. Your recovery codes no longer work.", tone="info"))


@account.on("disconnect")
def disconnect(view: View) -> HttpResponse:
    return view.done(f"{grants.revoke_own(view.gate.person(), view.form['target']).client_name} is disconnected.")


@account.on("logout-all")
def log_out_everywhere(view: View) -> HttpResponse:
    usecases.log_out(view.gate.person())
    view.browser.sign_out()
    return view.done("You are signed out on every device.", addresses.LOGIN)


@account.on("delete")
def delete(view: View) -> HttpResponse:
    person = view.gate.account_holder()
    view.form.confirm(_DELETE)
    leaving.delete_user(person, person.user)
    view.browser.sign_out()
    return view.done("Your account has been deleted.", addresses.LOGIN)
