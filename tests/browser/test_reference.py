"""axe on each kind of page of the API reference. With SCREENSHOTS set, it keeps a picture of each."""

from tests.browser.test_accessibility import findings_on, pytestmark  # noqa: F401 - the same marks
from tests.support.client import Client
from tests.support.world import new_root_key

_UNFOLD = "document.querySelectorAll('section:first-of-type details').forEach((each) => (each.open = true))"


def test_axe_finds_nothing_in_the_reference(own_stack, site, new_page):
    root, page, findings = new_root_key(Client(site.transport)), new_page(), []
    for path, color in {"docs": "#0f766e", "docs/invites": "#fde68a", "docs/operator/product": "#0b1020"}.items():
        root.apply(name="Acme", color=color, support_url="mailto:help@acme.example")
        page.goto(f"/{path}")
        page.evaluate(_UNFOLD)
        findings += findings_on(page, path.replace("/", " "))
    assert not findings, "\n".join(findings)
