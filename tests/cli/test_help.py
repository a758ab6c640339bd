"""The help pages of the command line."""

import argparse
import shlex

from tenantry_cli.main import _parser


def pages(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from pages(command)


def test_every_command_explains_its_arguments_and_shows_an_example_that_parses():
    root = _parser()
    for page in pages(root):
        arguments = [each for each in page._actions if not isinstance(each, argparse._SubParsersAction)]
        assert [each.dest for each in arguments if not each.help] == [], page.prog

        examples = page.format_help().rpartition(":\n")[2].splitlines()
        assert examples, page.prog
        for example in examples:
            if "--help" not in example:
                assert root.parse_args(shlex.split(example)[1:]).command in ("serve", "admin")
