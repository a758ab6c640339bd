"""Which of the installed libraries some imports need."""

import re
import tomllib
from collections.abc import Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

from tools.needs import POWERTOOLS, ROOT

_NEVER_LOADED = {"dnspython"}  # by email-validator, whose DNS check is off
# Which of Powertools' utilities each one imports. "" is the package itself, with its Logger and Metrics.
_UTILITIES_BEHIND = {"": {"jmespath_utils"}, "batch": {"data_classes"}}


def entries_for(imported: set[str], installed: Path) -> set[Path]:
    """What lies at the top of `installed` for the libraries that have these modules, and for all that they require."""
    known = {_normal(each.name): each for each in distributions(path=[str(installed)])}
    wanted = [name for name, each in known.items() if imported & {_stem(top) for top in _top_level(each)}]
    for name in wanted:  # which grows
        wanted += {each for each in _required_by(known[name]) if each in known} - {*wanted, *_NEVER_LOADED}
    # By stem, since a lone module also has its bytecode, and a native one a file for each processor.
    stems = {_stem(top) for name in wanted for top in _top_level(known[name])}
    return {entry for entry in (*installed.iterdir(), *installed.glob("__pycache__/*")) if _stem(entry.name) in stems}


def unused_parts_of_powertools(imported: set[str], package: Path) -> list[Path]:
    """Every function logs through Powertools, and these folders are most of its size."""
    utilities = {name.split(".")[2] for name in imported if name.startswith(f"{POWERTOOLS}.utilities.")} | {""}
    utilities = utilities.union(*(_UTILITIES_BEHIND.get(name, ()) for name in utilities))
    unused = [each for each in package.glob("utilities/*/") if each.name not in {*utilities, "__pycache__"}]
    return [*unused, package / "event_handler"]


def _top_level(library: Distribution) -> set[str]:
    return {file.parts[0] for file in library.files or ()} - {"..", "bin", "__pycache__"}


def _required_by(library: Distribution) -> Iterator[str]:
    """With the extras that pyproject.toml asks of it."""
    ours = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    asked = "".join(each for each in ours if _normal(each) == _normal(library.name))
    extras = re.findall(r"[\w-]+", asked.partition("[")[2].partition("]")[0])
    for requirement in library.requires or ():
        extra = re.search(r"extra *== *['\"]([\w-]+)", requirement)
        if extra is None or extra[1] in extras:
            yield _normal(requirement)


def _normal(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


def _stem(name: str) -> str:
    return name.partition(".")[0]
