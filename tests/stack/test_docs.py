import re
from typing import get_args

import pytest

from tenantry.records.audit import AuditAction
from tenantry.records.catalog import KINDS
from tenantry_cli import template
from tenantry_cli.admin.invariants import INVARIANTS
from tests.support.docs import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples/jobs/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
STACK = template.document()


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("guides/deploying.md", [*STACK["Parameters"], *STACK["Outputs"]]),
        ("guides/operating.md", [name for name, each in STACK["Resources"].items() if each["Type"].endswith("Alarm")]),
        ("reference/events.md", get_args(AuditAction)),
        ("internals/data-model.md", [*KINDS, *(invariant.__name__ for invariant in INVARIANTS)]),
    ],
)
def test_a_reference_page_leaves_nothing_out(page, names):
    text = (ROOT / "docs" / page).read_text()
    assert [name for name in names if f"`{name}`" not in text] == []


def test_every_test_that_holds_a_guarantee_exists():
    cited = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/internals/security.md").read_text()))
    written = {name for file in ROOT.glob("tests/*/*.py") for name in re.findall(r"def (test_\w+)", file.read_text())}
    assert cited
    assert cited - written == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_scaling_table_names_the_limits_that_a_first_deploy_meets():
    table = (ROOT / "docs/internals/performance.md").read_text().partition("## Where it stops scaling")[2]
    assert [limit for limit in ("Lambda concurrency limit", "4,000 write units") if limit not in table] == []
