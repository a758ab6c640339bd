"""The command line. Each command loads only once it is chosen, so that `admin` needs nothing of the local stack."""

import argparse
import os
import pkgutil
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from tenantry.base.errors import Refusal
from tenantry.base.validation import addresses

from .admin.arguments import describe_admin
from .help_text import with_examples
from .terminal import Failure, warn

_FAILED, _INTERRUPTED = 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        return _serve(arguments) if arguments.command == "serve" else _admin(arguments)
    except (Failure, Refusal) as failure:
        warn(_with_root_cause(failure))
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as after `| head`; without this, Python would complain again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED


def _with_root_cause(failure: BaseException) -> str:
    """An operator needs to hear what a caller of the API must not, such as the permission that is missing."""
    cause = failure
    while cause.__cause__:
        cause = cause.__cause__
    return str(failure) if cause is failure else f"{failure} ({cause})"


def _serve(arguments: argparse.Namespace) -> int:
    if not (find_spec("ministack") and find_spec("yaml")):
        raise Failure(
            '`tenantry serve` requires the "local" extra. In a clone of Tenantry, run: pip install ".[local]"'
        )
    from .local.server import serve

    serve(
        arguments.port,
        arguments.data,
        arguments.workers,
        dict(arguments.param),
        arguments.dynamodb_endpoint,
        arguments.dns or "",
    )
    return 0


def _admin(arguments: argparse.Namespace) -> int:
    from .admin import target

    if arguments.stage:
        target.use_deployed(arguments.stage)
    else:
        target.use_local(arguments.data)
    status: int | None = pkgutil.resolve_name(f"{__package__}.admin.{arguments.run}")(arguments)
    return status or 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tenantry",
        **with_examples(
            "run and manage Tenantry: organizations, projects, roles, invites and API keys",
            "tenantry serve",
            "tenantry admin --help",
        ),
    )
    parser.add_argument("--version", action="version", version=f"tenantry {version('tenantry')}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")

    def command(name: str, summary: str, *examples: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, **with_examples(summary, *examples))

    serve = command(
        "serve",
        "run Tenantry locally, with no Docker or AWS account",
        "tenantry serve",
        "tenantry serve --port 9000 --param DefaultTier=pro",
    )
    admin = command(
        "admin",
        "manage a deployed stage, or a running local server",
        "tenantry admin --stage dev apply product.toml",
        "tenantry admin --data .tenantry orgs",
    )
    _describe_serve(serve)
    describe_admin(admin)
    return parser


def _describe_serve(serve: argparse.ArgumentParser) -> None:
    option = serve.add_argument
    option(
        "--port",
        type=_between(0, 65535),
        default=8080,
        help="the port to listen on, or 0 for any free port (default: 8080)",
    )
    option(
        "--data",
        type=Path,
        default=Path(".tenantry"),
        metavar="DIR",
        help="the folder to store data in (default: .tenantry)",
    )
    option("--workers", type=_between(1, 64), default=2, help="how many function instances to run (default: 2)")
    option(
        "--param",
        type=_pair,
        action="append",
        default=[],
        metavar="Name=Value",
        help="set a template parameter, such as DefaultTier=pro (repeatable)",
    )
    option(
        "--dynamodb-endpoint",
        type=_url,
        metavar="URL",
        help="use the DynamoDB at this URL instead of the built-in database",
    )
    option("--dns", type=_resolver, metavar="HOST:PORT", help="the DNS resolver to use for domain verification")


def _resolver(text: str) -> str:
    host, _, port = text.rpartition(":")
    address = "127.0.0.1" if host == "localhost" else host
    if addresses.parse(address.strip("[]")) is None:
        raise argparse.ArgumentTypeError("must be an IP address and a port, such as 127.0.0.1:5353")
    return f"{address}:{_between(1, 65535)(port)}"


def _between(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")
        return int(text)

    return parse


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("must be Name=Value, such as DefaultTier=pro")
    return name, value


def _url(text: str) -> str:
    parts = urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise argparse.ArgumentTypeError("must be a URL, such as http://127.0.0.1:8000")
    return text
