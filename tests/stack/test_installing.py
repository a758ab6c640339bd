import re
import tomllib

import pytest

from tests.support.docs import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize("page", ["README.md", "docs/guides/deploying.md", "docs/guides/operating.md"])
def test_the_install_command_for_operators_brings_what_aws_login_needs(page):
    extras = re.findall(r'pip install "\.\[(\w+)\]"', (ROOT / page).read_text())
    assert "botocore[crt]" in [each for extra in extras for each in PROJECT["optional-dependencies"][extra]]


def test_neither_the_functions_nor_the_sdk_get_awscrt():
    assert "awscrt" not in (ROOT / "requirements/lambda.txt").read_text()
