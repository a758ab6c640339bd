"""Messages and help texts use the ordinary words of the field."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
JARGON = re.compile(
    r"\b(mint(s|ed|ing)?|demand(s|ed)?|pinned|proofs? of|(un)?proven|prove|second factors?|two-step|surfaces?"
    r"|mend(s|ed)?|strand(s|ed)?|spoil(s|ed|t)?|but for|on paper|no longer holds|a (tenth|fiftieth))\b",
    re.IGNORECASE,
)


def phrases_in(source):
    """String literals of more than one word. Docstrings are for maintainers, and single words are wire names."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    literals = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [text for text in literals if isinstance(text, str) and " " in text]


def test_no_message_or_help_text_uses_our_jargon():
    paths = [path for folder in ("shared", "functions", "cli", "examples") for path in (ROOT / folder).rglob("*.py")]
    sources = [source for path in paths if JARGON.search(source := path.read_text())]
    texts = [phrase for source in sources for phrase in phrases_in(source)]
    # The descriptions of parameters and outputs. Changing a resource's own can replace the resource.
    texts += re.findall(r"(?m)^    Description: (.+)", (ROOT / "template.yaml").read_text())
    texts += re.findall(r"## (.+)", (ROOT / "Makefile").read_text())

    assert len(texts) > 100
    assert [text for text in texts if JARGON.search(text)] == []
