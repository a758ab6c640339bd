"""The layout of a command's help page."""

import argparse
from typing import Any


def with_examples(summary: str, *examples: str) -> dict[str, Any]:
    """Options for an `ArgumentParser` whose page starts with the summary, as a sentence, and ends with examples."""
    heading = "example:" if len(examples) == 1 else "examples:"
    return {
        "description": f"{summary[0].upper()}{summary[1:]}.",
        "epilog": "\n  ".join([heading, *examples]),
        "formatter_class": argparse.RawDescriptionHelpFormatter,  # or the examples would be wrapped as prose
    }
