import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]


def code_block(page, language):
    """The one block of that language on a page of docs/."""
    (block,) = re.findall(rf"```{language}\n(.+?)\n *```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    return textwrap.dedent(block)
