import shutil
import sys

import pytest

from tests.sdk.tour import take_the_tour
from tests.support.docs import ROOT


@pytest.mark.proof
@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_example_does_what_its_curls_say(tmp_path):
    take_the_tour([sys.executable, ROOT / "examples/jobs/demo.py"], tmp_path)
