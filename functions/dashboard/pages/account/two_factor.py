"""Setting up an authenticator app."""

from urllib.parse import parse_qsl

from markupsafe import Markup

from tenantry.features.accounts import second_factor
from tenantry.features.accounts.inputs import FactorConfirmation
from tenantry.web.http import HttpResponse

from ... import addresses
from ...framework.browser import Flash
from ...framework.site import page
from ...framework.view import View

_ADDRESS = f"{addresses.ACCOUNT}/two-step"


def begin(view: View, then: str | None = None) -> HttpResponse:
    enrolment = second_factor.begin(view.gate.account_holder(), view.form.values.get("password"))
    return view.done(Flash("", enrolment.uri), addresses.with_query(_ADDRESS, next=then))


@page(_ADDRESS)
def set_up(view: View) -> HttpResponse:
    """The secret comes once, with the redirect. After a wrong code the form brings it back."""
    view.gate.account_holder()
    flash = view.browser.take_flash()
    uri = view.form["uri"] or (flash and flash.secret) or ""
    secret = dict(parse_qsl(uri.partition("?")[2])).get("secret")
    return view.bare_page("second_factor.html", flash=None, uri=uri, secret=secret, qr_code=secret and _qr_code(uri))


@set_up.on("confirm")
def confirm(view: View) -> HttpResponse:
    codes = second_factor.confirm(view.gate.account_holder(), view.form.read(FactorConfirmation, "code").code)
    return _show_once(view, "Two-factor authentication is on. We signed you out on your other devices.", codes)


def replace_recovery_codes(view: View) -> HttpResponse:
    password, code = view.form.values.get("password"), view.form.optional("code")
    codes = second_factor.replace_recovery_codes(view.gate.account_holder(), password, code)
    return _show_once(view, "Here are your new recovery codes. The old ones no longer work.", codes)


def _show_once(view: View, message: str, codes: list[str]) -> HttpResponse:
    hint = "Save these recovery codes now. You will not see them again. Each one works once in place of your phone."
    return view.done(
        Flash(message, "\n".join(codes), hint, file_name="recovery-codes.txt"),
        addresses.with_query(addresses.ACCOUNT, next=view.asked("next")),
    )


def _qr_code(uri: str) -> Markup | None:
    import segno  # no other page needs it

    try:
        code = segno.make(uri, micro=False)
    except segno.DataOverflowError:
        return None
    return Markup(code.svg_inline(dark="#000", light="#fff", omitsize=True))
