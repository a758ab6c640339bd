"""axe on each kind of mail, in a pale and a dark brand. With SCREENSHOTS set, it keeps a picture of each."""

import pytest

from tenantry_cli.local.stream import StreamPump
from tests.browser.test_accessibility import findings_on, pytestmark  # noqa: F401 - the same marks
from tests.support import stage
from tests.support.client import Client
from tests.support.world import PASSWORD, new_email, new_root_key, new_team

_BRANDS = {
    "pale": {"color": "#fde68a", "support_url": "mailto:help@acme.example"},
    "dark": {"color": "#0b1020", "logo_url": "{site}/static/icon.svg"},
}


@pytest.mark.parametrize("brand", _BRANDS)
def test_axe_finds_nothing_in_a_mail(own_stack, site, new_page, mailbox, brand):
    api, page = Client(site.transport), new_page()
    new_root_key(api).apply(name="Acme", **{name: each.format(site=site.url) for name, each in _BRANDS[brand].items()})
    team = new_team(api, display_name="Ana")
    invite = team.invite(new_email(), "member", team.project(name="W" * 64))
    team.owner.post("/v1/me/password", {"current_password": PASSWORD, "password": PASSWORD}).ok()
    StreamPump(own_stack, stage.invoke).drain()

    findings = []
    for name, mail in {"invite": mailbox(invite["email"])[0], "security": mailbox(team.owner.email)[-1]}.items():
        page.set_content(mail.html)
        findings += findings_on(page, f"{name} mail, {brand} brand")
    assert not findings, "\n".join(findings)
