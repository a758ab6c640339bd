import re
import subprocess
from typing import get_args

import pytest

from tenantry.records.audit import AuditAction
from tenantry.records.catalog import KINDS
from tenantry_cli import template
from tenantry_cli.admin.invariants import INVARIANTS
from tests.support.docs import ROOT

DOCS = sorted((ROOT / "docs").rglob("*.md"))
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


def prose_of(page):
    """Without its code blocks, where `#` starts a comment and brackets are no link."""
    return re.sub(r"^ *```.+?^ *```$", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)


def links_in(page):
    """Inline links, images and link definitions, except those to other sites."""
    found = re.findall(r"\]\(([^)]*)\)|^\[[^]]+\]: +(\S+)", prose_of(page), re.MULTILINE)
    return [link for link in map("".join, found) if not re.match("https?:|mailto:", link)]


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / (path or page.name)
    return bool(link) and target.exists() and (not anchor or anchor in anchors_of(target))


def test_every_link_leads_somewhere():
    tracked = subprocess.run(["git", "ls-files", "*.md"], cwd=ROOT, capture_output=True, text=True).stdout.splitlines()
    pages = {ROOT / "README.md", *DOCS, *(ROOT / name for name in tracked)}  # an archive has no git to ask
    links = [(page, link) for page in sorted(pages) for link in links_in(page)]
    assert links
    assert [f"{page.relative_to(ROOT)}: ({link})" for page, link in links if not leads_somewhere(page, link)] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(DOCS) - {index.parent / link for link in links_in(index)} == {index}


def test_the_scaling_table_names_the_limits_that_a_first_deploy_meets():
    table = (ROOT / "docs/internals/performance.md").read_text().partition("## Where it stops scaling")[2]
    assert [limit for limit in ("Lambda concurrency limit", "4,000 write units") if limit not in table] == []
